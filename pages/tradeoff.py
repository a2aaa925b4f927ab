"""What fewer splits and smoother borders cost."""

from districting.dashboard.views import tradeoff_page

tradeoff_page.show()
