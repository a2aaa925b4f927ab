"""The size of the largest problem, which is checked both on reading and on solving."""

# Room for the blocks of any state. Texas has the most, 668,757.
MAX_UNITS = 1_000_000
