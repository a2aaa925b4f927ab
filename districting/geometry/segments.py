"""Polygons taken apart into the straight segments of their outlines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Segments:
    """(m, 2) starts and ends, and the (m,) unit that each segment belongs to."""

    start: Floats
    end: Floats
    owner: Ints

    @property
    def lengths(self) -> Floats:
        return np.hypot(*(self.end - self.start).T)

    def scaled(self, scale: Floats) -> "Segments":
        start, end = self.start * scale, self.end * scale
        has_length = (start != end).any(axis=1)
        return Segments(start[has_length], end[has_length], self.owner[has_length])

    def divide(self, step: float) -> "Segments":
        """Each segment in equal pieces no longer than `step`."""
        counts = np.maximum(np.ceil(self.lengths / step), 1).astype(np.int64)
        parent = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        stride = ((self.end - self.start) / counts[:, None])[parent]
        start = self.start[parent] + rank[:, None] * stride
        return Segments(start, start + stride, self.owner[parent])


def match_segments(shapes: Shapes) -> tuple[Ints, Segments]:
    """The pairs of units that have a segment in common, and the segments that no two have."""
    parts, unit_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    unit_of_point = unit_of_part[part_of_ring[ring]]
    vertex = pd.factorize(points[:, 0] + 1j * points[:, 1])[0]

    first = np.flatnonzero((ring[:-1] == ring[1:]) & (vertex[:-1] != vertex[1:]))
    ends = vertex[first], vertex[first + 1]
    key = np.minimum(*ends) * len(points) + np.maximum(*ends)
    order = np.argsort(key, kind="stable")
    first, key = first[order], key[order]
    owner = unit_of_point[first]

    twin = np.flatnonzero(key[:-1] == key[1:])
    alone = np.ones(len(key), bool)
    alone[twin] = alone[twin + 1] = False
    first = np.sort(first[alone])
    loose = Segments(points[first], points[first + 1], unit_of_point[first])
    return unique_pairs(np.column_stack([owner[twin], owner[twin + 1]])), loose


def unique_pairs(pairs: Ints) -> Ints:
    """Each pair of different units once, smaller first, in order."""
    low, high = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1).astype(np.int64).T
    size = high.max(initial=0) + 1
    return np.column_stack(np.divmod(np.unique(low * size + high), size))
