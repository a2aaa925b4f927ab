"""The separate polygons of multipart units, and which of them touch."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from districting.geometry.segments import pair_keys
from districting.geometry.shapes import METRES_PER_DEGREE, Shapes, in_one_piece
from districting.geometry.slivers import HAIRLINE
from districting.model.arrays import Ints
from districting.model.units import Units

# In the DE-9IM notation: only the outlines meet, and only at points.
CORNER_ONLY = "F***0****"


@dataclass(frozen=True, eq=False)
class Parts:
    """A graph whose first n nodes are each unit's largest polygon, and the rest its others.

    Attributes:
        units: (p,) the unit of each part.
        borders: (m, 2) the parts that share a border.
    """

    units: Ints
    borders: Ints


_found: WeakKeyDictionary[Units, Parts] = WeakKeyDictionary()


def parts_of(units: Units) -> Parts | None:
    """Found once for as long as the units live. None without polygons and borders."""
    if units.shapes is None or units.adjacency is None:
        return None
    if units not in _found:
        _found[units] = _find_parts(in_one_piece(units.shapes), units.adjacency.borders)
    return _found[units]


def _find_parts(shapes: Shapes, borders: Ints) -> Parts:
    is_multipart = shapely.get_num_geometries(shapes) > 1
    in_doubt = is_multipart[borders].any(axis=1)
    involved = np.union1d(borders[in_doubt], np.flatnonzero(is_multipart))
    polygons, position = shapely.get_parts(shapes[involved], return_index=True)
    order = np.lexsort((-shapely.area(polygons), position))
    polygons, unit = polygons[order], involved[position[order]]
    is_lesser = np.diff(unit, prepend=-1) == 0
    node = np.where(is_lesser, len(shapes) + np.cumsum(is_lesser) - 1, unit)

    asked = np.flatnonzero(is_multipart[unit])
    near = shapely.STRtree(polygons).query(polygons[asked], "dwithin", HAIRLINE / METRES_PER_DEGREE)
    pairs = np.column_stack([asked[near[0]], near[1]])
    pairs = pairs[np.isin(pair_keys(unit[pairs]), pair_keys(borders[in_doubt]))]
    pairs = pairs[~shapely.relate_pattern(*polygons[pairs].T, CORNER_ONLY)]
    # A border across a wider sliver is taken to be between the largest parts.
    plain = ~in_doubt | ~np.isin(pair_keys(borders), pair_keys(unit[pairs]))
    owners = np.concatenate([np.arange(len(shapes)), unit[is_lesser]])
    return Parts(owners, np.concatenate([borders[plain], node[pairs]]))
