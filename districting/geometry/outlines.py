"""The units' areas and borders, from which any district's shape is measured without a union.

Everything is in earth-centred km, so it needs no map projection and holds across the 180th
meridian.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from pyproj import Transformer

from districting.geometry.slivers import seams
from districting.model.arrays import Floats, Ints
from districting.model.units import Units

NOBODY = -1
# Corners within about a centimetre of each other are one corner.
STEPS_PER_DEGREE = 10**7


@dataclass(frozen=True, eq=False)
class Outlines:
    """Every unit's outline as straight segments.

    Attributes:
        areas, perimeters: (n,) in km² and km.
        corners: (s, 3) where each segment starts.
        owners: (s,) the unit on its left.
        across: (s,) the unit that has the same segment in reverse, or NOBODY.
        contacts: (c, 2) a unit and a neighbour. Each border is here from both sides.
        contact_km: (c,) how much of the first unit's perimeter that border takes.
    """

    areas: Floats
    perimeters: Floats
    corners: Floats
    owners: Ints
    across: Ints
    contacts: Ints
    contact_km: Floats


_traced: WeakKeyDictionary[Units, Outlines] = WeakKeyDictionary()


def outlines_of(units: Units) -> Outlines:
    """Traced once for as long as the units live."""
    if units not in _traced:
        _traced[units] = _trace(units)
    return _traced[units]


def _trace(units: Units) -> Outlines:
    corners, starts, ends, owners = _segments(units)
    twins = _twins(starts, ends, len(corners))
    across = np.where(twins == NOBODY, NOBODY, owners[twins])
    tails, heads = corners[starts], corners[ends]
    lengths = np.linalg.norm(heads - tails, axis=1)
    areas = _areas(tails, heads, owners, len(units))

    shared = across != NOBODY
    keys, border = np.unique(owners[shared] * len(units) + across[shared], return_inverse=True)
    exact = np.column_stack(np.divmod(keys, len(units)))
    borders = None if units.adjacency is None else units.adjacency.borders
    near, near_km = seams(tails[~shared], heads[~shared], owners[~shared], areas, exact, borders)
    return Outlines(
        areas=areas,
        perimeters=np.bincount(owners, lengths, len(units)).astype(float),
        corners=tails,
        owners=owners,
        across=across,
        contacts=np.concatenate([exact, near]),
        contact_km=np.concatenate([np.bincount(border, lengths[shared]), near_km]),
    )


def _segments(units: Units) -> tuple[Floats, Ints, Ints, Ints]:
    """The distinct corners, and each segment's start, end and unit."""
    parts, unit_of_part = shapely.get_parts(units.shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    lonlat, ring = shapely.get_coordinates(rings, return_index=True)

    steps = np.round((lonlat + np.array([180, 90])) * STEPS_PER_DEGREE).astype(np.int64)
    keys = steps[:, 0] % (360 * STEPS_PER_DEGREE) * (180 * STEPS_PER_DEGREE + 1) + steps[:, 1]
    distinct, corner = np.unique(keys, return_inverse=True)
    places = np.empty((len(distinct), 2))
    places[corner] = lonlat
    transformer = Transformer.from_crs(4979, 4978, always_xy=True)
    metres = transformer.transform(places[:, 0], places[:, 1], np.zeros(len(places)))
    corners = np.column_stack(metres) / 1000

    first = np.flatnonzero((ring[:-1] == ring[1:]) & (corner[:-1] != corner[1:]))
    return corners, corner[first], corner[first + 1], unit_of_part[part_of_ring[ring[first]]]


def _twins(starts: Ints, ends: Ints, corner_count: int) -> Ints:
    """For each segment, the one that runs between the same corners the other way, or NOBODY."""
    keys = 2 * (np.minimum(starts, ends) * corner_count + np.maximum(starts, ends)) + (
        starts > ends
    )
    order = np.argsort(keys)
    keys = keys[order]
    paired = np.flatnonzero((keys[:-1] % 2 == 0) & (keys[1:] == keys[:-1] + 1))
    twins = np.full(len(starts), NOBODY)
    twins[order[paired]], twins[order[paired + 1]] = order[paired + 1], order[paired]
    return twins


def _areas(tails: Floats, heads: Floats, owners: Ints, unit_count: int) -> Floats:
    """The length of each unit's vector area, ½ Σ tail × head."""
    origins = tails[np.searchsorted(owners, owners)]
    products = np.cross(tails - origins, heads - origins)
    sums = [np.bincount(owners, products[:, axis], unit_count) for axis in range(3)]
    return np.linalg.norm(sums, axis=0) / 2


def flattened(points: Floats) -> Floats:
    """(m, 3) earth-centred km to (m, 2) km, azimuthal and equal in area about their middle."""
    middle = points.min(axis=0) + points.max(axis=0)
    up = middle / np.linalg.norm(middle)
    cosine = points @ up / np.linalg.norm(points, axis=1)
    plane = np.linalg.svd(up[None])[2][1:]
    return (points - middle / 2) @ plane.T * np.sqrt(2 / (1 + cosine))[:, None]
