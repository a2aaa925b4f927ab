"""report.html: a plan on one page that needs no script and no network, and prints well."""
