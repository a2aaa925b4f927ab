"""The validity check and the measures of a plan."""
