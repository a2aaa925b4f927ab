"""The part of the world that a map shows."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats

# Web Mercator as deck.gl draws it.
WORLD_PIXELS = 512
MAX_LATITUDE = 85.0
MAX_ZOOM = 17.0
MARGIN_PIXELS = 18
# Specks with less than this share of the land and people are left off the first view, where
# more than FAR_AWAY of its width lies empty before them: Hawaii's atolls, but not the Aleutians.
SPECK_SHARE = 0.002
FAR_AWAY = 0.15


@dataclass(frozen=True)
class Frame:
    west: float
    south: float
    east: float
    north: float

    def view(self, width: int, height: int) -> tuple[float, float, float]:
        """The longitude, latitude and zoom that fit the frame into so many pixels."""
        bottom, top = mercator(np.array([self.south, self.north]))
        spans = np.maximum([self.east - self.west, top - bottom], 1e-9)
        room = np.maximum(np.array([width, height]) - 2 * MARGIN_PIXELS, 1)
        zoom = math.log2((room / spans).min() * 360 / WORLD_PIXELS)
        latitude = math.degrees(math.atan(math.sinh(math.radians((bottom + top) / 2))))
        return (self.west + self.east) / 2, latitude, min(zoom, MAX_ZOOM)


def mercator(latitudes: Floats) -> Floats:
    """Northing, on the scale of degrees of longitude."""
    angles = np.radians(np.clip(latitudes, -MAX_LATITUDE, MAX_LATITUDE))
    return np.degrees(np.arcsinh(np.tan(angles)))


def middle_longitude(longitudes: Floats) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean())))


def unwrapped(lonlat: Floats, middle: float) -> Floats:
    """Longitudes within 180° of `middle`, so that land across the 180th meridian stays whole."""
    moved = np.array(lonlat, float)
    moved[..., 0] -= 360 * np.round((moved[..., 0] - middle) / 360)
    return moved


def frame_of(shapes: Shapes, population: Floats) -> Frame:
    """The frame for polygons that are `unwrapped`, each part weighed by its area and its people."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    areas = shapely.area(parts) + 1e-18
    people = population[owner] * areas / np.bincount(owner, areas)[owner]
    return frame_around(shapely.bounds(parts), areas / areas.sum() + people / max(people.sum(), 1))


def frame_around(boxes: Floats, weights: Floats) -> Frame:
    """The frame for (m, 4) boxes of west, south, east and north, each of some importance."""
    shares = [SPECK_SHARE, SPECK_SHARE, 1 - SPECK_SHARE, 1 - SPECK_SHARE]
    core = np.array(
        [
            np.quantile(side, share, weights=weights, method="inverted_cdf")
            for side, share in zip(boxes.T, shares, strict=True)
        ]
    )
    slack = FAR_AWAY * (core[2:] - core[:2]).max()
    while slack > 0:
        near = ((boxes[:, 2:] >= core[:2] - slack) & (boxes[:, :2] <= core[2:] + slack)).all(axis=1)
        wider = _around(np.vstack([boxes[near], core]))
        if (wider == core).all():
            return Frame(*core.tolist())
        core = wider
    return Frame(*_around(boxes).tolist())


def _around(boxes: Floats) -> Floats:
    return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])
