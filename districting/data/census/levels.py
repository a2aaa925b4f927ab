"""Which kind of Census area some units are, and where."""

import re

import numpy as np
import shapely

from districting.data.census.states import STATES, State
from districting.geometry.shapes import Shapes
from districting.model.units import Units

# A block's ID begins with its block group's, which begins with its tract's and its county's.
ID_DIGITS = {"county": 5, "tract": 11, "block-group": 12, "block": 15}


def level_of(units: Units) -> str | None:
    """One of LEVELS, or None for units that are not the Census Bureau's."""
    if units.source.get("state"):
        return str(units.source["level"])
    # A precinct's ID has a tract's length, so only its file tells them apart.
    is_precinct_file = any(re.match(r"vtd(st|i)", str(name).lower()) for name in units.attributes)
    digits = len(units.ids[0])
    if is_precinct_file and digits == ID_DIGITS["tract"]:
        return "precinct"
    if units.counties is None:
        return None
    return next((level for level, length in ID_DIGITS.items() if length == digits), None)


def states_of(units: Units) -> list[State]:
    """The states that Census units lie in."""
    codes = np.unique(units.ids.astype("U2")) if level_of(units) else ()
    return [state for state in STATES if state.fips in codes]


def shapes_to_overlay(units: Units) -> Shapes:
    """The units' polygons. No Census area divides a block, so for those a point is enough."""
    if units.shapes is None:
        return shapely.points(units.lonlat)
    return shapely.point_on_surface(units.shapes) if level_of(units) == "block" else units.shapes
