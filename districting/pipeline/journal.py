"""No longer needed."""

Journal = object
