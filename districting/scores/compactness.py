"""How near each district's shape is to a disc, from 0 to 1."""

import numpy as np
import shapely

from districting.geometry.outlines import outlines_of
from districting.geometry.shapes import Shapes, local_projection, project
from districting.model.arrays import Floats, Ints
from districting.model.units import Units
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
        shapes, owners = units.shapes[on_edge], labels[on_edge]
        radii = np.array([_radius_km(shapes[owners == district]) for district in range(count)])
        scores["REOCK"] = ratio(area, np.pi * radii**2)
    # Overlapping units count their common area twice, which must not lift a score above a disc's.
    return {name: np.minimum(values, 1) for name, values in scores.items()}


def _radius_km(shapes: Shapes) -> float:
    """Of the smallest circle around the shapes, in an equal-area projection about them."""
    if len(shapes) == 0:
        return 0.0
    corners = shapely.get_coordinates(shapely.convex_hull(shapely.get_parts(shapes)))
    flat = project(local_projection("laea", corners), corners)
    return float(shapely.minimum_bounding_radius(shapely.linestrings(flat))) / 1000
