"""The report's map, with enlargements of the places where districts are too small to name."""

from dataclasses import dataclass

import numpy as np
import shapely
from markupsafe import Markup

from districting.data.census.cities import larger_cities
from districting.export.svg.drawing import Place, draw, within
from districting.export.svg.layers import Layers, projected
from districting.geometry.frame import unwrapped
from districting.model.arrays import Bools, Floats
from districting.model.phrases import counted
from districting.model.units import Units

# The longest that the map is, across and down, so that it fits a page under the verdict.
MAP_WIDTH, MAP_HEIGHT = 680, 560
INSET_PIXELS = 220
INSET_LETTERS = "ABCDEF"
# An enlargement covers at most this share of the map's longer side, to be worth its room.
WIDEST_INSET = 1 / 7
# And at least this many times the free radius of its smallest district, to show what is around.
NARROWEST_INSET = 14


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: Markup


def draw_maps(units: Units, layers: Layers, title: str) -> tuple[Figure, list[Figure]]:
    """The whole map and its enlargements."""
    cities = larger_cities(units)
    points = projected(unwrapped(cities[["lon", "lat"]].to_numpy(float), layers.middle))
    places: list[Place] = [
        (str(name), x, y) for name, (x, y) in zip(cities.name, points, strict=True)
    ]
    extent = np.maximum(layers.box[2:] - layers.box[:2], 1e-12)
    pixels = int(extent.max() * min([MAP_WIDTH, MAP_HEIGHT] / extent))

    unnamed = ~draw(layers, title, pixels).named & ~np.isnan(layers.anchors[:, 0])
    insets, figures, enlarged = [], [], np.zeros(len(unnamed), bool)
    for letter in INSET_LETTERS:
        if not unnamed.any():
            break
        box = _most_crowded(layers, unnamed, WIDEST_INSET * extent.max())
        unnamed &= ~within(layers.anchors, box)
        inside = [places[position] for position in np.flatnonzero(within(points, box))]
        caption = f"{letter}. {inside[0][0]}" if inside else letter
        drawing = draw(layers, f"Enlargement {caption}", INSET_PIXELS, box=box, places=inside[:2])
        insets.append((letter, box))
        enlarged |= drawing.named
        figures.append(Figure(caption, Markup(drawing.svg)))
    whole = draw(layers, title, pixels, places=places, insets=insets, skipped=enlarged)

    caption = "" if shapely.is_empty(layers.county_lines) else "Thin lines are county borders. "
    if unseen := int((~whole.named & ~enlarged).sum()):
        caption += f"There is no room to name {counted(unseen, 'district')}. "
    if not shapely.is_empty(layers.regions[-1]):
        caption += "Grey is in no district. "
    if units.water is not None and units.water.any():
        caption += "Units that are all water have districts, but are not drawn."
    return Figure(caption, Markup(whole.svg)), figures


def _most_crowded(layers: Layers, unnamed: Bools, widest: float) -> Floats:
    """A square around as many of the unnamed districts as it can show large enough."""
    anchors, room = layers.anchors[unnamed], layers.room[unnamed]
    near = np.abs(anchors[:, None] - anchors).max(axis=2) <= widest / 3
    group = near[near.sum(axis=1).argmax()]
    low, high = anchors[group].min(axis=0), anchors[group].max(axis=0)
    half = max(0.75 * (high - low).max(), NARROWEST_INSET * room[group].min() / 2, widest / 100)
    half = min(half, widest / 2)
    return np.concatenate([(low + high) / 2 - half, (low + high) / 2 + half])
