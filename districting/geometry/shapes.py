"""Polygons in WGS 84 degrees, right on both sides of the 180th meridian."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod, Proj

from districting.model.arrays import Bools, Floats

Shapes = NDArray[np.object_]

METRES_PER_DEGREE = 111_195
ELLIPSOID = Geod(ellps="WGS84")


def km_per_degree(latitudes: Floats) -> tuple[Floats, Floats]:
    """The length of a degree east and of a degree north, on the ellipsoid."""
    sine_squared = np.sin(np.radians(latitudes)) ** 2
    squeeze = 1 - ELLIPSOID.es * sine_squared
    across = np.radians(ELLIPSOID.a / 1000) / np.sqrt(squeeze)
    return across * np.sqrt(1 - sine_squared), across * (1 - ELLIPSOID.es) / squeeze


def areas_km2(shapes: Shapes) -> Floats:
    """To within 0.1% for a polygon that spans 8° of latitude, and far closer for a smaller one."""
    east, north = km_per_degree(shapely.get_y(shapely.centroid(shapes)))
    return shapely.area(shapes) * east * north


def unwrap(lonlat: Floats) -> Floats:
    """Longitudes from 0 to 360, in which a region across the 180th meridian is in one piece."""
    return np.column_stack([lonlat[:, 0] + 360 * (lonlat[:, 0] < 0), lonlat[:, 1]])


def in_one_piece(shapes: Shapes) -> Shapes:
    """The shapes, unwrapped if they lie on both sides of the 180th meridian."""
    longitudes = shapely.bounds(shapes)[:, [0, 2]]
    if np.ptp(longitudes) <= 180 or np.ptp(longitudes % 360) >= 180:
        return shapes
    shapes = shapely.transform(shapes, unwrap)
    rejoined = ~shapely.is_valid(shapes)
    shapes[rejoined] = make_valid(shapes[rejoined])
    return shapes


def local_projection(name: str, lonlat: Floats) -> Proj:
    """An azimuthal projection around the middle of some points."""
    lon = np.degrees(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean()))
    # Whole degrees, so that the order in which the points were summed cannot matter.
    return Proj(proj=name, lon_0=round(lon), lat_0=round(lonlat[:, 1].mean()), ellps="WGS84")


def project(projection: Callable[..., Any], points: Floats, **options: bool) -> Floats:
    # A spare point, because pyproj takes an array of one point for a scalar.
    x, y = np.concatenate([points, points[:1]]).T
    return np.column_stack(projection(x, y, **options))[:-1]


def centroids(shapes: Shapes) -> Floats:
    """(n, 2) degrees: each polygon's centre of area, taken in an equal-area projection."""
    projection = local_projection("laea", shapely.bounds(shapes)[:, :2])
    flat = shapely.transform(shapes, lambda points: project(projection, points))
    return project(projection, shapely.get_coordinates(shapely.centroid(flat)), inverse=True)


def repair(shapes: Shapes) -> tuple[Shapes, Bools]:
    """Valid polygons, empty where a shape has no area, and which of them were invalid."""
    shapes = shapes.copy()
    for position in np.flatnonzero(shapely.get_type_id(shapes) == 7):
        shapes[position] = _polygons_of(shapes[position])
    west, _, east, _ = shapely.bounds(shapes).T
    for position in np.flatnonzero((east - west > 180) | (east > 180) | (west < -180)):
        shapes[position] = _cut_at_antimeridian(shapes[position])
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = make_valid(shapes[invalid])
    return shapes, invalid


def make_valid(shapes: Shapes) -> Shapes:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == 3]))


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Parts that jump from 180° to −180°, or run past either, become a piece on each side."""
    pieces = []
    for part in shapely.get_parts(shape):
        west, _, east, _ = part.bounds
        if east - west <= 180 and west >= -180 and east <= 180:
            pieces.append(part)
            continue
        whole = make_valid(shapely.transform(part, unwrap))
        beyond = shapely.intersection(whole, shapely.box(180, -90, 540, 90))
        pieces.append(shapely.intersection(whole, shapely.box(0, -90, 180, 90)))
        pieces.append(shapely.transform(beyond, lambda points: points - [360, 0]))
    return _polygons_of(shapely.GeometryCollection(pieces))
