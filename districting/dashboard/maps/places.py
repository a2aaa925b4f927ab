"""Counties and cities, which tell people where they are without a basemap."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from districting.dashboard.maps.canvas import USUAL_SIZE
from districting.dashboard.maps.scene import (
    LEAST_NUMBER_PIXELS,
    Enlargements,
    LegendEntry,
    Lines,
    Numbers,
    PlaceName,
    PlaceNames,
    Scene,
)
from districting.export.maps.enlargements import enlargements_of
from districting.export.maps.labels import short_name
from districting.export.maps.view import View
from districting.export.palette import mix
from districting.geometry.display import KM_PER_DEGREE
from districting.geometry.frame import MARGIN_PIXELS, Frame, unwrapped
from districting.model.arrays import Floats
from districting.model.grouping import COUNTY, Grouping, in_layers
from districting.model.phrases import counted

HATCH_OPACITY = 0.6
# Over more of the land than this, hatching marks nothing out and hides the districts.
MOST_HATCHED = 0.6
MOST_ENLARGEMENTS = 4
# A phone shows the map at about half its usual size.
SMALLEST_MAP = 0.5
MOST_CITIES = 60
# Heights of text in pixels, and a letter's width as a share of that.
CITY_PIXELS, COUNTY_PIXELS, LETTER_WIDTH = 12, 9.5, 0.55
# From the middle of a city's dot to its name.
DOT_PIXELS = 4
# How much of a city's name the districts' numbers may cover, in squares of its height.
MOST_COVERED = 0.6
# Cities keep this far apart, in pixels, so that a whole state shows only its largest.
CITY_SPACING = (110, 60)
# Each city is named once the map is this many pixels across, or more for the smaller ones.
PIXELS_FOR_FIRST_CITY, PIXELS_PER_FURTHER_CITY = 150, 30


def mark_counties(scene: Scene, grouping: Grouping | None = None) -> None:
    """The lines between the counties, or between the groups of another `grouping`."""
    grouping = grouping or scene.canvas.counties
    if grouping is None or len(grouping.codes) < 2 or not scene.canvas.has_shapes:
        return
    count = len(grouping.codes)
    borders = [scene.canvas.partition(each.labels, count).borders for each in in_layers([grouping])]
    is_county = grouping.name == COUNTY
    colour = scene.theme.paper if is_county else scene.theme.ink
    name = "counties" if is_county else "groups"
    scene.marks.append(Lines(name, borders, colour, 0.9, 0.75 if is_county else 0.3))
    label = f"{grouping.singular.capitalize()} line"
    key = mix(scene.theme.ink, scene.theme.paper, 0.7 if is_county else 0.45)
    scene.legend.append(LegendEntry(label, "line", (key,)))


def hatch_splits(scene: Scene, grouping: Grouping, split_codes: Collection[str]) -> None:
    """A paler fill would make one district look like two."""
    is_split = np.isin(np.array([*grouping.codes, ""]), list(split_codes))
    areas = np.where(scene.canvas.water, 0, 1 if scene.canvas.areas is None else scene.canvas.areas)
    groups, members = grouping.pairs.T
    hatched = np.bincount(members, is_split[groups], len(areas)) > 0
    if areas[hatched].sum() > MOST_HATCHED * areas.sum():
        every = counted(len(grouping.codes), grouping.singular, grouping.plural)
        count = f"{is_split.sum():,} of {every}"
        if len(grouping.codes) > 1:
            scene.legend.append(LegendEntry(f"Split: {count}, too much to hatch", "area", ()))
    elif is_split.any() and scene.canvas.has_shapes:
        labels = hatched.astype(np.int64) if grouping.overlapping else grouping.labels
        lines = scene.canvas.hatching(labels, hatched)
        scene.marks.append(Lines("splits", [lines], scene.theme.paper, 1.1, HATCH_OPACITY))
        label = f"Split {grouping.singular} ({is_split.sum():,})"
        scene.legend.append(LegendEntry(label, "hatch", (scene.theme.fill(0),)))


def mark_names(scene: Scene, *, cities: bool = True, counties: bool = True) -> None:
    """Each name appears at the zoom where it is clear of the districts' numbers and the others."""
    numbers = [place for mark in scene.marks if isinstance(mark, Numbers) for place in mark.places]
    towns = _cities(scene, numbers) if cities else []
    regions = _clear_of(_counties(scene), [*numbers, *towns]) if counties else []
    dots = [replace(town, text="•", pixels=1.5 * CITY_PIXELS, offset=(0, 0)) for town in towns]
    # Under the numbers, which come last.
    position = len(scene.marks) - bool(numbers)
    scene.marks[position:position] = [
        PlaceNames(name, places, is_bold)
        for name, places, is_bold in (
            ("county-names", regions, False),
            ("cities", dots + towns, True),
        )
        if places
    ]


def mark_enlargements(scene: Scene) -> None:
    """Of the places where districts are too small to number, on the whole map at its usual size."""
    canvas = scene.canvas
    for numbers in [mark for mark in scene.marks if isinstance(mark, Numbers)]:
        view, cities = View(canvas.frame, USUAL_SIZE, MARGIN_PIXELS), canvas.cities
        cities = cities.assign(
            lon=unwrapped(cities[["lon", "lat"]].to_numpy(), canvas.middle)[:, 0]
        )
        hidden = numbers.heights_km / LEAST_NUMBER_PIXELS < canvas.km_per_pixel
        room = numbers.room_km / view.km_per_pixel
        if hidden.any() and not numbers.are_few:
            parts = enlargements_of(view, numbers.lonlat, room, hidden, cities)
            scene.marks.append(Enlargements(parts[:MOST_ENLARGEMENTS]))
    scene.marks = [_deferred(scene, m) if isinstance(m, PlaceNames) else m for m in scene.marks]


def _deferred(scene: Scene, names: PlaceNames) -> PlaceNames:
    """Names in an enlarged part wait for a closer zoom: there they would lie under numbers."""
    frames = [part.frame for part in scene.enlargements]

    def deferred(place: PlaceName) -> PlaceName:
        x, y = place.lonlat
        if not any(f.west <= x <= f.east and f.south <= y <= f.north for f in frames):
            return place
        return replace(place, km_per_pixel=min(place.km_per_pixel, scene.canvas.km_per_pixel / 2))

    return replace(names, places=list(map(deferred, names.places)))


def _cities(scene: Scene, numbers: list[PlaceName]) -> list[PlaceName]:
    """Largest first."""
    canvas, frame = scene.canvas, scene.canvas.frame
    table = canvas.cities.head(MOST_CITIES)
    across_km = KM_PER_DEGREE * max(frame.north - frame.south, (frame.east - frame.west) / 2)
    spaced: list[PlaceName] = []
    points = unwrapped(table[["lon", "lat"]].to_numpy(), canvas.middle).tolist()
    for rank, (name, at) in enumerate(zip(table.name, points, strict=True)):
        scale = across_km / (PIXELS_FOR_FIRST_CITY + PIXELS_PER_FURTHER_CITY * rank)
        city = PlaceName(name, tuple(at), scale, CITY_PIXELS)
        city = _beside(city, numbers, min(scale, canvas.km_per_pixel), frame)
        spaced.append(_limited(city, spaced, np.array(CITY_SPACING, float)))
    return spaced


def _beside(
    city: PlaceName, numbers: list[PlaceName], km_per_pixel: float, frame: Frame
) -> PlaceName:
    """With its name on a side of its dot that is on the map, and covers least of the numbers.

    A name that they would still hide waits for a closer zoom.
    """
    size = _size(city.text, city.pixels)
    x, y = (size / 2 + DOT_PIXELS).round().tolist()
    sides = [(0, y), (0, -y), (x, 0), (-x, 0)]
    covered = dict.fromkeys(sides, 0.0)
    if shown := [number for number in numbers if number.km_per_pixel >= km_per_pixel]:
        places = _offsets_km(city, shown) / (km_per_pixel, -km_per_pixel)
        apart = (np.array([_size(number.text, number.pixels) for number in shown]) + size) / 2
        covered = {s: (apart - np.abs(places - s)).clip(0).prod(axis=1).sum() for s in sides}
    km = KM_PER_DEGREE * np.cos(np.radians(city.lonlat[1]))
    edges = (np.array([frame.west, frame.east]) - city.lonlat[0]) * km / km_per_pixel
    left, right = SMALLEST_MAP * edges + (-MARGIN_PIXELS, MARGIN_PIXELS)
    side = min(sides, key=lambda s: (not left <= s[0] - size[0] / 2 <= right - size[0], covered[s]))
    if covered[side] > MOST_COVERED * city.pixels**2:
        city = replace(city, km_per_pixel=km_per_pixel / 2)
    return replace(city, offset=side)


def _counties(scene: Scene) -> list[PlaceName]:
    """Each from the zoom at which its name fits inside it."""
    counties = scene.canvas.counties
    if counties is None or len(counties.codes) < 2:
        return []
    partition = scene.canvas.partition(counties.labels, len(counties.codes))
    names = list(map(short_name, counties.names))
    return [
        PlaceName(name, tuple(at), 2 * km / _size(name, COUNTY_PIXELS)[0], COUNTY_PIXELS)
        for name, at, km in zip(names, partition.anchors.tolist(), partition.room_km, strict=True)
        if km > 0
    ]


def _clear_of(places: list[PlaceName], others: list[PlaceName]) -> list[PlaceName]:
    sizes = np.array([_size(o.text, o.pixels) + 2 * np.abs(o.offset) for o in others]).reshape(
        -1, 2
    )
    return [_limited(p, others, (sizes + _size(p.text, p.pixels)) / 2) for p in places]


def _limited(place: PlaceName, others: list[PlaceName], apart: Floats) -> PlaceName:
    """The place, hidden while one of the others shows within (x, y) pixels `apart` of it."""
    if not others:
        return place
    touching_at = (np.abs(_offsets_km(place, others)) / apart).max(axis=1)
    showing = touching_at < [other.km_per_pixel for other in others]
    return replace(place, km_per_pixel=touching_at[showing].min(initial=place.km_per_pixel))


def _offsets_km(place: PlaceName, others: list[PlaceName]) -> Floats:
    degrees = np.array([other.lonlat for other in others]) - place.lonlat
    return degrees * KM_PER_DEGREE * (np.cos(np.radians(place.lonlat[1])), 1)


def _size(text: str, pixels: float) -> Floats:
    return np.array([max(len(text), 2) * LETTER_WIDTH * pixels, pixels])
