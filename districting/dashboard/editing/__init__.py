"""The Edit page: change a plan by hand, and let the solver repair the rest."""
