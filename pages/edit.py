"""A plan to change by hand."""

from districting.dashboard.editing import page

page.show()
