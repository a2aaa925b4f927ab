"""What a map shows, in Web Mercator degrees with north up."""

from dataclasses import dataclass

import numpy as np
import shapely

from districting.export.palette import LIGHT, MAIN_COLOURS, css, district_colour, mix
from districting.geometry import display
from districting.geometry.colouring import colour_graph, neighbours, touching
from districting.geometry.dissolve import land_labels, merge, merge_groups
from districting.geometry.frame import frame_around, frame_of, mercator, middle_longitude, unwrapped
from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats, Ints
from districting.model.grouping import county_grouping
from districting.model.plan import UNASSIGNED, Plan
from districting.model.units import Units

# These keep a page under about a megabyte, whatever the size of the plan.
MOST_CORNERS, MOST_DOTS = 25_000, 4000
# Simplifying starts at this share of the map's width, which an enlargement does not show.
FIRST_TOLERANCE = 1 / 10_000
# A gap narrower than this many tolerances would show as a stray line.
SLIVER_TOLERANCES = 3
# Fills go this far towards white, so that small dark text can be read on each of them.
PALER = 0.38


@dataclass(frozen=True, eq=False)
class Layers:
    """
    Attributes:
        regions: (k + 1,) each district's land or points, and last what is in no district.
        names, colours: (k,) the districts' names, and their positions in the palette.
        anchors, room: (k, 2) where each name goes, NaN if nowhere, and (k,) the free radius there.
        box: The west, south, east and north of the view.
        middle: The longitude about which the others were unwrapped.
    """

    regions: Shapes
    county_lines: shapely.Geometry
    names: tuple[str, ...]
    colours: Ints
    anchors: Floats
    room: Floats
    box: Floats
    middle: float

    @property
    def fills(self) -> list[str]:
        return [css(mix(district_colour(colour), LIGHT.paper, PALER)) for colour in self.colours]


def layers_of(units: Units, plan: Plan, preferred_colours: Ints | None = None) -> Layers:
    count, middle = len(plan.names), middle_longitude(units.lonlat[:, 0])
    # Districts that have no unit, and units that have no district, are rare but must be drawn.
    labels = land_labels(units, np.where(plan.labels == UNASSIGNED, count, plan.labels))
    if units.shapes is None:
        lonlat, stride = unwrapped(units.lonlat, middle), -(-len(units) // MOST_DOTS)
        dots = [
            shapely.multipoints(lonlat[labels == label][::stride]) for label in range(count + 1)
        ]
        regions, county_lines = np.array(dots, object), shapely.MultiLineString()
        frame = frame_around(np.tile(lonlat, 2), units.population + 1)
    else:
        regions, county_lines = _outlines(units, units.shapes, labels, count + 1, middle)
        frame = frame_of(
            regions, np.bincount(labels + 1, units.population, count + 2)[1:].astype(float)
        )
    anchors, room = np.full((count, 2), np.nan), np.zeros(count)
    for district in np.flatnonzero(~shapely.is_empty(regions[:count])):
        region = regions[district]
        area = region.convex_hull.buffer(1e-4) if units.shapes is None else region
        anchors[district], room[district] = display.roomiest_point(area)
    beside = touching(neighbours(units), plan.labels)
    return Layers(
        shapely.transform(regions, projected),
        shapely.transform(county_lines, projected),
        plan.names,
        colour_graph(beside, count, len(MAIN_COLOURS), preferred_colours),
        projected(anchors),
        room / display.KM_PER_DEGREE / np.cos(np.radians(anchors[:, 1])),
        projected(np.array([[frame.west, frame.south], [frame.east, frame.north]])).ravel(),
        middle,
    )


def projected(lonlat: Floats) -> Floats:
    return np.column_stack([lonlat[:, 0], mercator(lonlat[:, 1])])


def _outlines(
    units: Units, shapes: Shapes, labels: Ints, count: int, middle: float
) -> tuple[Shapes, shapely.Geometry]:
    """Both are made of the same simplified pieces of counties, so that their lines coincide."""
    counties = county_grouping(units)
    county = np.zeros(len(units), np.int64) if counties is None else counties.labels
    on_land = labels != UNASSIGNED
    keys, piece = np.unique((county * count + labels)[on_land], return_inverse=True)
    pieces = merge_groups(shapes[on_land], piece, len(keys))
    pieces = shapely.transform(pieces, lambda lonlat: unwrapped(lonlat, middle))
    west, south, east, north = shapely.total_bounds(pieces)
    tolerance = FIRST_TOLERANCE * max(east - west, north - south)
    pieces = display.simplified(pieces, tolerance, MOST_CORNERS)

    lines = shapely.MultiLineString()
    if counties is not None:
        areas = merge_groups(pieces, keys // count, len(counties.codes))
        rings = np.array([display.outline(area, tolerance**2) for area in areas], object)
        lines = display.inner_lines(rings, display.outline(merge(areas), 0))
    regions = merge_groups(pieces, keys % count, count)
    return display.without_slivers(regions, SLIVER_TOLERANCES * tolerance), lines
