"""Counties and cities, which tell people where they are without a basemap."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from districting.dashboard.maps import layers
from districting.dashboard.maps.scene import (
    LegendEntry,
    Lines,
    Numbers,
    PlaceName,
    PlaceNames,
    Scene,
)
from districting.export.palette import mix
from districting.geometry.display import KM_PER_DEGREE
from districting.geometry.frame import unwrapped
from districting.model.arrays import Floats
from districting.model.grouping import COUNTY, Grouping

SPLIT_PALENESS = 0.42
MOST_CITIES = 60
# Heights of text in pixels, and a letter's width as a share of that.
CITY_PIXELS, COUNTY_PIXELS, NUMBER_PIXELS, LETTER_WIDTH = 12, 9.5, 18, 0.55
# Cities keep this far apart, in pixels, so that a whole state shows only its largest.
CITY_SPACING = (110, 60)
# Each city is named once the map is this many pixels across, or more for the smaller ones.
PIXELS_FOR_FIRST_CITY, PIXELS_PER_FURTHER_CITY = 150, 30
_KIND_OF_COUNTY = re.compile(r" (County|Parish|Borough|Census Area|Planning Region|Municipio)$")


def mark_counties(scene: Scene, grouping: Grouping | None = None) -> None:
    """The lines between the counties, or between the groups of another `grouping`."""
    grouping = grouping or scene.canvas.counties
    if grouping is None or len(grouping.codes) < 2 or not scene.canvas.has_shapes:
        return
    borders = scene.canvas.partition(grouping.labels, len(grouping.codes)).borders
    is_county = grouping.name == COUNTY
    colour = scene.theme.paper if is_county else scene.theme.ink
    name = "counties" if is_county else "groups"
    scene.marks.append(Lines(name, [borders], colour, 0.9, 0.75 if is_county else 0.3))
    label = f"{grouping.singular.capitalize()} line"
    scene.legend.append(LegendEntry(label, "line", (mix(colour, scene.theme.land, 0.6),)))


def shade_splits(scene: Scene, grouping: Grouping, split_codes: Collection[str]) -> None:
    is_split = np.isin(np.array([*grouping.codes, ""]), list(split_codes))
    if is_split.any():
        layers.tint(scene, is_split[grouping.labels], layers.WHITE, SPLIT_PALENESS)
        paler = tuple(mix(scene.theme.fill(i), layers.WHITE, SPLIT_PALENESS) for i in range(2))
        label = f"Paler: split {grouping.singular} ({is_split.sum():,})"
        scene.legend.append(LegendEntry(label, "area", paler))


def mark_names(scene: Scene, *, cities: bool = True, counties: bool = True) -> None:
    """Each name appears at the zoom where it is clear of the districts' numbers and the others."""
    numbers = [
        PlaceName(text, tuple(at), np.inf, NUMBER_PIXELS)
        for mark in scene.marks
        if isinstance(mark, Numbers)
        for text, at in zip(mark.texts, mark.lonlat.tolist(), strict=True)
    ]
    towns = _cities(scene, numbers) if cities else []
    regions = _clear_of(_counties(scene), [*numbers, *towns]) if counties else []
    dots = [replace(town, text="•", pixels=1.5 * CITY_PIXELS, below=0) for town in towns]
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


def _cities(scene: Scene, numbers: list[PlaceName]) -> list[PlaceName]:
    """Largest first, each with its name on the side that is away from the nearest number."""
    canvas, frame = scene.canvas, scene.canvas.frame
    table = canvas.cities.head(MOST_CITIES)
    across_km = KM_PER_DEGREE * max(frame.north - frame.south, (frame.east - frame.west) / 2)
    spaced: list[PlaceName] = []
    points = unwrapped(table[["lon", "lat"]].to_numpy(), canvas.middle).tolist()
    for rank, (name, at) in enumerate(zip(table.name, points, strict=True)):
        scale = across_km / (PIXELS_FOR_FIRST_CITY + PIXELS_PER_FURTHER_CITY * rank)
        city = PlaceName(name, tuple(at), scale, CITY_PIXELS, CITY_PIXELS - 2)
        if numbers:
            offsets = _offsets_km(city, numbers)
            if offsets[np.hypot(*offsets.T).argmin(), 1] < 0:
                city = replace(city, below=-city.below)
        spaced.append(_limited(city, spaced, np.array(CITY_SPACING, float)))
    return spaced


def _counties(scene: Scene) -> list[PlaceName]:
    """Each from the zoom at which its name fits inside it."""
    counties = scene.canvas.counties
    if counties is None or len(counties.codes) < 2:
        return []
    partition = scene.canvas.partition(counties.labels, len(counties.codes))
    names = [_KIND_OF_COUNTY.sub("", name) for name in counties.names]
    return [
        PlaceName(name, tuple(at), 2 * km / _size(name, COUNTY_PIXELS)[0], COUNTY_PIXELS)
        for name, at, km in zip(names, partition.anchors.tolist(), partition.room_km, strict=True)
        if km > 0
    ]


def _clear_of(places: list[PlaceName], others: list[PlaceName]) -> list[PlaceName]:
    sizes = np.array([_size(o.text, o.pixels + 2 * abs(o.below)) for o in others]).reshape(-1, 2)
    sizes[:, 0] = [_size(other.text, other.pixels)[0] for other in others]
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
