"""Reading plans that were drawn elsewhere."""
