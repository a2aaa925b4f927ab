"""How near each district's shape is to a disc, from 0 to 1."""

import numpy as np
import shapely

from districting.geometry.outlines import outlines_of
from districting.model.arrays import Floats, Ints
from districting.model.units import Units, earth_centred
from districting.scores.sums import by_district, ratio

# Far above the rounding error in a perimeter less its borders, as a share of the perimeter.
LEAST_EXPOSED = 1e-9


def compactness(units: Units, labels: Ints, count: int) -> dict[str, Floats]:
    """POLSBY, 4πA / perimeter², and REOCK, A / the area of the smallest circle around, if known."""
    outlines = outlines_of(units)
    if outlines is None:
        return {}
    area, exposed = by_district(labels, outlines.areas, count), outlines.exposed(labels)
    scores = {"POLSBY": ratio(4 * np.pi * area, by_district(labels, exposed, count) ** 2)}
    if units.shapes is not None:
        on_edge = np.abs(exposed) > LEAST_EXPOSED * outlines.perimeters
        parts, unit = shapely.get_parts(units.shapes[on_edge], return_index=True)
        lonlat, part = shapely.get_coordinates(shapely.convex_hull(parts), return_index=True)
        corners, owners = earth_centred(lonlat), labels[on_edge][unit[part]]
        radii = np.array([_radius(corners[owners == district]) for district in range(count)])
        scores["REOCK"] = ratio(area, np.pi * radii**2)
    # Overlapping units count their common area twice, which must not lift a score above a disc's.
    return {name: np.minimum(values, 1) for name, values in scores.items()}


def _radius(corners: Floats) -> float:
    """Of the smallest circle around earth-centred points, in an equal-area projection on them."""
    if len(corners) < 2:
        return 0.0
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    up = middle / np.linalg.norm(middle)
    cosine = corners @ up / np.linalg.norm(corners, axis=1)
    plane = np.linalg.svd(up[None])[2][1:]
    flat = (corners - middle) @ plane.T * np.sqrt(2 / (1 + cosine))[:, None]
    return float(shapely.minimum_bounding_radius(shapely.linestrings(flat)))
