"""No longer needed."""

Journal = type(None)
