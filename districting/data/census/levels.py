"""Which kind of Census area some units are, and where."""

import re

import numpy as np
import shapely

from districting.data.census.datasets import COUNTS, find_dataset
from districting.data.census.states import STATES, State
from districting.geometry.shapes import Shapes
from districting.model.units import Units

# A block's ID begins with its block group's, which begins with its tract's and its county's.
ID_DIGITS = {"county": 5, "tract": 11, "block-group": 12, "block": 15}
FIRST_TRACT = 100
_LEVEL_BY_DIGITS = {digits: level for level, digits in ID_DIGITS.items()}


def level_of(units: Units) -> str | None:
    """One of LEVELS, or None for units that are not the Census Bureau's."""
    if units.source.get("level") == "precinct":
        return "precinct"
    if units.counties is None or not units.ids[0].startswith(units.counties[0]):
        return None
    level = _LEVEL_BY_DIGITS.get(len(units.ids[0]))
    # A precinct's ID has a tract's length. It may have letters or a lower number than the first
    # tract, 0001.00, and its file may say VTD.
    if level == "tract":
        columns = (*units.attributes, *units.extras)
        has_vtd_column = any(re.fullmatch(r"vtd(st|i)?\d*", str(name).lower()) for name in columns)
        if has_vtd_column or not np.char.isdecimal(units.ids).all():
            return "precinct"
        numbers = units.ids.astype(np.int64) % 10**6
        return "precinct" if ((numbers > 0) & (numbers < FIRST_TRACT)).any() else level
    return level


def year_of(units: Units) -> int:
    """Of a state's boundaries. A user's file is taken to be of the last census."""
    return find_dataset(units.source.get("data", COUNTS)).year


def states_of(units: Units) -> list[State]:
    """The states that Census units lie in."""
    codes = np.unique(units.ids.astype("U2")) if level_of(units) else ()
    return [state for state in STATES if state.fips in codes]


def shapes_to_overlay(units: Units) -> Shapes:
    """The units' polygons. No Census area divides a block, so for those a point is enough."""
    if units.shapes is None:
        return shapely.points(units.lonlat)
    return shapely.point_on_surface(units.shapes) if level_of(units) == "block" else units.shapes
