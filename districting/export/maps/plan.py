"""A plan's map for paper: the whole, a part of it, or one district among its neighbours."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import shapely

from districting.data.census.cities import larger_cities
from districting.data.census.landmarks import Landmarks
from districting.data.census.levels import level_of
from districting.export.maps.enlargements import Enlargement
from districting.export.maps.labels import Labels, roomiest
from districting.export.maps.overlays import Overlay
from districting.export.maps.view import View
from districting.export.palette import LIGHT, MAIN_COLOURS, WHITE, Colour, district_colour, mix, rgb
from districting.geometry import display
from districting.geometry.colouring import colour_graph, neighbours, touching
from districting.geometry.dissolve import land_labels, merge_groups
from districting.geometry.frame import Frame, frame_around, frame_of, middle_longitude, unwrapped
from districting.geometry.shapes import Shapes
from districting.model.arrays import Bools, Floats, Ints
from districting.model.grouping import COUNTY, Grouping, county_grouping
from districting.model.phrases import capitalised
from districting.model.plan import UNASSIGNED, Plan
from districting.model.units import Units

# Fills go this far towards white, so that small dark text can be read on each of them.
PALER, PALER_ALONE, PALER_BESIDE = 0.42, 0.55, 0.9
# Water is nearly white, with a shore, as a blue would pass for a district.
WATER, SHORE, ROAD = rgb("#E6F1FA"), rgb("#4F86B0"), rgb("#6B5B4B")
COUNTY_LINE, GROUP_LINE = rgb("#4A5565"), rgb("#7B2D8E")
# By rank: a road's width in pixels, and the most km to a pixel at which it is drawn.
ROAD_PIXELS, ROAD_SCALES = (1.3, 0.7, 0.3), (np.inf, 0.4, 0.04)
# In square pixels.
LEAST_WATER_PIXELS, LEAST_NAMED_PART = 4, 900
# These keep a map small, whatever the number of units.
MOST_DOTS, MOST_UNIT_LINES, MOST_UNITS_WITH_LINES = 4000, 4000, 60_000
# A map has a town's name, and a road's, for so many square pixels at most.
PIXELS_PER_TOWN, PIXELS_PER_ROAD = 40_000, 7000
TOWNS_APART = 40


class Key(NamedTuple):
    """An entry of a legend."""

    symbol: Literal["border", "line", "area", "dot"]
    colour: Colour
    label: str


class Drawn(NamedTuple):
    """Which districts' names found room, and the legend of what is in view."""

    named: Bools
    keys: list[Key]


class PlanMap:
    """
    Attributes:
        colours: (k,) each district's position in the palette.
        regions: (k + 1,) each district's land or points, and last what is in no district.
        groups: What is kept whole and then the counties, each with its groups' land.
    """

    def __init__(
        self,
        units: Units,
        plan: Plan,
        groupings: Sequence[Grouping] = (),
        preferred_colours: Ints | None = None,
        overlays: Sequence[Overlay] = (),
        landmarks: Landmarks | None = None,
        unassigned: str = "In no district",
    ) -> None:
        self.unassigned = unassigned
        self.units, self.names, self.overlays = units, plan.names, overlays
        self.landmarks, count = landmarks or Landmarks(), len(plan.names)
        self.middle = middle_longitude(units.lonlat[:, 0])
        self.lonlat = unwrapped(units.lonlat, self.middle)
        beside = touching(neighbours(units), plan.labels)
        self.colours = colour_graph(beside, count, len(MAIN_COLOURS), preferred_colours)
        # Districts that have no unit, and units that have no district, are rare but must be drawn.
        self.labels = land_labels(units, np.where(plan.labels == UNASSIGNED, count, plan.labels))
        self.groups: list[tuple[Grouping, Shapes]] = []
        if units.shapes is None:
            members = (self.lonlat[self.labels == label] for label in range(count + 1))
            self.regions = np.array([shapely.multipoints(each) for each in members], object)
            self.frame = frame_around(np.tile(self.lonlat, 2), units.population + 1)
        else:
            self._merge(units.shapes, shown_groupings(units, groupings))
            people = np.bincount(self.labels + 1, units.population, count + 2)[1:]
            self.frame = frame_of(self.regions, people.astype(float))

    @property
    def fills(self) -> list[Colour]:
        return [mix(district_colour(colour), WHITE, PALER) for colour in self.colours]

    @cached_property
    def cities(self) -> pd.DataFrame:
        cities = larger_cities(self.units)
        return cities.assign(lon=unwrapped(cities[["lon", "lat"]].to_numpy(), self.middle)[:, 0])

    @cached_property
    def anchors(self) -> tuple[Floats, Floats]:
        """(k, 2) where each name goes, NaN if nowhere, and (k,) the free radius there in km."""
        at, room = np.full((len(self.names), 2), np.nan), np.zeros(len(self.names))
        for district in np.flatnonzero(~shapely.is_empty(self.regions[:-1])):
            at[district], room[district] = display.roomiest_point(self._areas[district])
        return at, room

    def frame_of_district(self, district: int) -> Frame:
        """All of it that is on the whole map, or else all of it."""
        region, whole = self.regions[district], self.frame
        boxes = shapely.bounds(shapely.get_parts(region))
        near = (boxes[:, :2] <= (whole.east, whole.north)) & (
            boxes[:, 2:] >= (whole.west, whole.south)
        )
        boxes = boxes[near.all(axis=1)] if near.all(axis=1).any() else boxes
        # A point has no size of its own.
        least = max(whole.east - whole.west, whole.north - whole.south) / 50 + 1e-4
        least *= self.units.shapes is None
        return Frame(*(boxes[:, :2].min(axis=0) - least), *(boxes[:, 2:].max(axis=0) + least))

    def draw(
        self,
        view: View,
        *,
        focus: int | None = None,
        enlargements: Sequence[Enlargement] = (),
        wanted: Bools | bool = True,
    ) -> Drawn:
        """With one district in `focus`, or all alike. Only the `wanted` are named."""
        has_shapes, regions = self.units.shapes is not None, self._fill(view, focus)
        keys = [Key("border", LIGHT.ink, "District")] * has_shapes
        keys += [Key("area", LIGHT.land, "In no district")] * (not regions[-1].is_empty)
        keys += self._water(view, with_units=focus is not None)
        roads = self._roads(view)
        keys += [Key("line", ROAD, "Road")] * bool(len(roads))
        if focus is not None and not (roads["rank"] == len(ROAD_PIXELS) - 1).any():
            keys += self._unit_lines(view, focus)
        groups = [(grouping, view.regions(shapes)) for grouping, shapes in self.groups]
        for grouping, shown in reversed(groups):
            view.draw(shown, None, _line_colour(grouping), 0.45 if focus is None else 0.9)
            keys.append(Key("line", _line_colour(grouping), capitalised(grouping.singular)))
        if has_shapes:
            view.draw(regions, None, LIGHT.ink, 1.1)
            if focus is not None:
                view.draw(regions[focus], None, LIGHT.ink, 2.6)
        keys += self._overlays(view)

        labels, area = Labels(view), view.size.prod()
        labels.scale_bar(regions if focus is None else regions[[focus]])
        named = labels.numbers(self.names, *self._places_for_names(view, regions), wanted)
        for each in enlargements:
            labels.enlargement(each.letter, each.frame)
        towns = self.cities[["lon", "lat"]].to_numpy(float)
        most = int(area // PIXELS_PER_TOWN) * (1 if focus is None else 4) + 1
        labels.towns(self.cities.name, towns, most, TOWNS_APART)
        for grouping, shown in groups:
            places, snug = (shown, 1.4) if focus is None else (_parts_in(shown, regions[focus]), 3)
            labels.areas(grouping.names, *roomiest(places), _line_colour(grouping), snug)
        labels.roads(list(roads["name"]), roads.shown.to_numpy(), int(area // PIXELS_PER_ROAD))
        labels.finish()
        return Drawn(named, keys)

    def draw_shaded(self, view: View, fills: Sequence[Colour]) -> None:
        """The districts alone, in these colours."""
        regions = self._fill(view, None, fills)
        if self.units.shapes is not None:
            view.draw(regions, None, LIGHT.ink, 0.5)

    def draw_locator(self, view: View, district: int) -> None:
        """Where a district is in the whole."""
        view.draw(view.regions([self._silhouette]), LIGHT.land)
        view.draw(view.shown(self._areas[[district]]), LIGHT.ink)
        if self.anchors[1][district] < 3 * view.km_per_pixel:
            view.circles(self.anchors[0][[district]], 3, LIGHT.ink, WHITE)

    def _places_for_names(self, view: View, regions: Shapes) -> tuple[Floats, Floats]:
        """In pixels. On a part of the map, each is in what can be seen of its district."""
        if view.holds(view.pixels(np.reshape(astuple(self.frame), (2, 2)))).all():
            return view.pixels(self.anchors[0]), self.anchors[1] / view.km_per_pixel
        return roomiest(regions[:-1])

    def _merge(self, shapes: Shapes, groupings: Sequence[Grouping]) -> None:
        """Each unit is merged only once, into a piece of a district and of every kind of group."""
        on_land = self.labels != UNASSIGNED
        table = np.column_stack([self.labels, *(grouping.labels for grouping in groupings)])
        keys, piece = np.unique(table[on_land], axis=0, return_inverse=True)
        pieces = self._unwrapped(merge_groups(shapes[on_land], piece.ravel(), len(keys)))
        self.regions = merge_groups(pieces, keys[:, 0], len(self.names) + 1)
        for grouping, labels in zip(groupings, keys.T[1:], strict=True):
            if grouping.overlapping:
                groups, members = grouping.pairs[on_land[grouping.pairs[:, 1]]].T
                land = self._unwrapped(merge_groups(shapes[members], groups, len(grouping.codes)))
            else:
                land = merge_groups(pieces, labels, len(grouping.codes))
            self.groups.append((grouping, land))

    def _unwrapped(self, shapes: Shapes) -> Shapes:
        return np.asarray(shapely.transform(shapes, lambda xy: unwrapped(xy, self.middle)))

    @cached_property
    def _areas(self) -> Shapes:
        if self.units.shapes is None:
            return np.asarray(shapely.buffer(shapely.convex_hull(self.regions), 1e-4))
        return self.regions

    @cached_property
    def _silhouette(self) -> shapely.Geometry:
        detail = (self.frame.east - self.frame.west) / 300
        rough = shapely.buffer(shapely.simplify(self._areas, detail / 2), detail, quad_segs=1)
        return shapely.union_all(rough).buffer(-detail, quad_segs=1).simplify(detail)

    def _fill(self, view: View, focus: int | None, shades: Sequence[Colour] = ()) -> Shapes:
        fills = list(shades) or self.fills
        if focus is not None:
            fills = [mix(fill, LIGHT.paper, PALER_BESIDE) for fill in fills]
            fills[focus] = mix(district_colour(self.colours[focus]), WHITE, PALER_ALONE)
        regions = view.regions(self._areas)
        titles = [*(f"District {name}" for name in self.names), self.unassigned]
        if self.units.shapes is not None:
            for region, fill, title in zip(regions, [*fills, LIGHT.land], titles, strict=True):
                view.draw(region, fill, title=title)
            return regions
        inside = np.flatnonzero(view.holds(view.pixels(self.lonlat)))
        inside = inside[:: len(inside) // (MOST_DOTS if focus is None else MOST_DOTS // 4) + 1]
        for label in np.unique(self.labels[inside]):
            dots, fill = (
                self.lonlat[inside[self.labels[inside] == label]],
                [*fills, LIGHT.land][label],
            )
            view.circles(dots, 2.5, fill, mix(fill, LIGHT.ink, 0.3), 0.4, titles[label])
        return regions

    @cached_property
    def _trees(self) -> list[shapely.STRtree]:
        tables = self.landmarks.roads, self.landmarks.water
        return [shapely.STRtree(self._unwrapped(table.geometry.to_numpy())) for table in tables]

    def _water(self, view: View, *, with_units: bool) -> list[Key]:
        tree, box, units = self._trees[1], shapely.box(*view.bounds), self.units
        near = tree.geometries[tree.query(box)]
        near = near[shapely.area(near) * view.scale**2 > LEAST_WATER_PIXELS]
        if with_units and units.shapes is not None:
            near = np.concatenate([near, self._unwrapped(units.shapes[self.labels == UNASSIGNED])])
        shown = view.shown(near)
        view.draw(shown, WATER, SHORE, 0.5)
        return [Key("area", WATER, "Water")] * bool(shapely.area(shown).any())

    def _roads(self, view: View) -> pd.DataFrame:
        """Returns those that it drew, the most important first."""
        tree, roads = self._trees[0], self.landmarks.roads[["name", "rank"]]
        near = np.sort(tree.query(shapely.box(*view.bounds)))
        near = near[view.km_per_pixel <= np.take(ROAD_SCALES, roads["rank"].to_numpy(int)[near])]
        shown = view.shown(tree.geometries[near])
        roads = roads.iloc[near].assign(shown=shown, pixels=shapely.length(shown))
        roads = roads[roads.pixels > 1].sort_values(["rank", "pixels"], ascending=[True, False])
        for rank, width in enumerate(ROAD_PIXELS):
            view.draw(roads.shown[roads["rank"] == rank].to_numpy(), None, ROAD, width, 0.6)
        return roads

    def _unit_lines(self, view: View, district: int) -> list[Key]:
        """Blocks and precincts end at streets, so their borders stand in for them."""
        members, shapes = np.flatnonzero(self.labels == district), self.units.shapes
        if shapes is None or len(members) > MOST_UNIT_LINES or len(shapes) > MOST_UNITS_WITH_LINES:
            return []
        colour = mix(self.fills[district], LIGHT.ink, 0.25)
        view.draw(view.shown(self._unwrapped(shapes[members])), None, colour, 0.45)
        return [
            Key("line", colour, capitalised((level_of(self.units) or "unit").replace("-", " ")))
        ]

    def _overlays(self, view: View) -> list[Key]:
        keys = []
        for overlay in self.overlays:
            ends, is_lines = self.lonlat[overlay.units], overlay.units.ndim == 2
            if is_lines:
                view.draw(view.shown(shapely.linestrings(ends)), None, overlay.colour, 2)
            else:
                view.circles(ends, 3.5, overlay.colour, WHITE)
            if view.holds(view.pixels(ends.reshape(-1, 2))).any():
                keys.append(Key("line" if is_lines else "dot", overlay.colour, overlay.label))
        return keys


def shown_groupings(units: Units, groupings: Sequence[Grouping]) -> list[Grouping]:
    """What is kept whole and then the counties, where there are several."""
    counties = county_grouping(units)
    found = [
        *(each for each in groupings if each.name != COUNTY),
        *([counties] if counties else []),
    ]
    return [grouping for grouping in found if len(set(grouping.labels.tolist())) > 1]


def _parts_in(groups: Shapes, district: shapely.Geometry) -> Shapes:
    """A group that has a part in the district is named there, if that is large enough."""
    parts = shapely.intersection(shapely.make_valid(groups), shapely.make_valid(district))
    parts = shapely.buffer(parts, 0)
    return np.where(shapely.area(parts) > LEAST_NAMED_PART, parts, groups)


def _line_colour(grouping: Grouping) -> Colour:
    return COUNTY_LINE if grouping.name == COUNTY else GROUP_LINE
