"""A plan as an SVG map, for notebooks and the report."""
