"""The stages of the algorithm, as functions of arrays and graphs."""
