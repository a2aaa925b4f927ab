"""Polygons: their repair, borders, outlines and unions."""
