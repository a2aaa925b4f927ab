"""Sums by district."""

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.model.plan import UNASSIGNED


def by_district(labels: Ints, values: Floats, count: int) -> Floats:
    assigned = labels != UNASSIGNED
    return np.bincount(labels[assigned], values[assigned], count).astype(float)


def ratio(above: Floats, below: Floats) -> Floats:
    """0 where there is nothing below."""
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
