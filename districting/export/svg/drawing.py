"""A part of a map as SVG text. Styles are attributes, so that it needs no style sheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
import shapely

from districting.export.palette import LIGHT, css
from districting.export.svg.layers import Layers
from districting.model.arrays import Bools, Floats

INK = css(LIGHT.ink)
# In pixels.
MARGIN, NAME_SIZE, PLACE_SIZE = 6, 13, 10
# A sans-serif letter's usual width, as a share of its size.
LETTER_WIDTH = 0.62
# A name needs this share of its size as free radius, or it hides its district.
LEAST_ROOM = 0.3
# Where a name is tried, in free radii from the middle of its district.
NUDGES = np.array([[0, 0], [0.6, 0], [-0.6, 0], [0, 0.6], [0, -0.6]])
LONGEST_NAME = 18
# Cities nearer than this many pixels to a larger one are its suburbs, at this scale.
MOST_PLACES, PLACES_APART = 8, 50
# From a city's point to its name. The wider ones clear a district's number.
PLACE_GAPS = (3, 9, 15)
# A ring with less area, in square pixels, is a sliver or a speck.
LEAST_AREA = 0.3
HALO = 'stroke="#fff" stroke-opacity="0.85" stroke-linejoin="round" paint-order="stroke"'

# A name, with x and y as in `Layers`.
Place = tuple[str, float, float]


@dataclass(frozen=True, eq=False)
class Drawing:
    """`named` is true for the districts whose names had room."""

    svg: str
    named: Bools


class _View:
    """From a box of the map to pixels, with a record of the room that labels have taken."""

    def __init__(self, box: Floats, pixels: float, margin: float) -> None:
        extent = box[2:] - box[:2]
        self.scale, self.corner = pixels / (extent.max() or 1), box[[0, 3]]
        self.bounds = np.array([-margin, -margin, *(extent * self.scale + margin)])
        self._taken = np.empty((0, 4))

    def pixels(self, points: Floats) -> Floats:
        return (points - self.corner) * [self.scale, -self.scale]

    def shown(self, shape: shapely.Geometry) -> shapely.Geometry:
        """In pixels, and cut off far enough outside the view to hide the cut."""
        around = self.bounds + 2 * np.array([-1, -1, 1, 1])
        return shapely.clip_by_rect(shapely.transform(shape, self.pixels), *around)

    def claim(self, x: float, y: float, width: float, height: float) -> bool:
        """Take the room about a point, if it is in view and free."""
        box = np.array([x - width / 2, y - height / 2, x + width / 2, y + height / 2])
        inside = (box[:2] >= self.bounds[:2]).all() and (box[2:] <= self.bounds[2:]).all()
        overlaps = ((self._taken[:, :2] < box[2:]) & (self._taken[:, 2:] > box[:2])).all(axis=1)
        if free := bool(inside and not overlaps.any()):
            self._taken = np.vstack([self._taken, box])
        return free


def draw(
    layers: Layers,
    title: str,
    pixels: int,
    *,
    box: Floats | None = None,
    places: Sequence[Place] = (),
    insets: Sequence[tuple[str, Floats]] = (),
    skipped: Bools | bool = False,
) -> Drawing:
    """The map, or a `box` of it, `pixels` long on its longer side.

    Args:
        places: Cities, the most important first. Those that find room are named.
        insets: The letter and box of each enlargement, to be outlined.
        skipped: Districts that an enlargement names. They are not named again inside its box.
    """
    view = _View(layers.box, pixels, MARGIN) if box is None else _View(box, pixels, 0)
    titles = [*(f"District {name}" for name in layers.names), "In no district"]
    marks = [
        _region(view.shown(region), fill, name)
        for region, fill, name in zip(
            layers.regions, [*layers.fills, css(LIGHT.land)], titles, strict=True
        )
    ]
    if lines := _path(shapely.get_parts(view.shown(layers.county_lines))):
        style = f'fill="none" stroke="{INK}" stroke-opacity="0.4" stroke-width="0.5"'
        marks.append(f'<path d="{lines}" {style}/>')
    wanted = np.ones(len(layers.names), bool)
    for _, inset_box in insets:
        wanted &= ~(within(layers.anchors, inset_box) & skipped)
    names = _names(view, layers, wanted)
    marks += [_inset(view, *inset) for inset in insets]
    marks += [*(_place(view, *place) for place in _spaced(view, places)), *names.values()]
    (left, top), (width, height) = view.bounds[:2], view.bounds[2:] - view.bounds[:2]
    svg = (
        f'<svg role="img" aria-label="{escape(title)}" width="{width:.0f}" '
        f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" style="max-width:100%" '
        f'font-family="sans-serif" text-anchor="middle" stroke-linejoin="round">'
        f"{''.join(marks)}</svg>"
    )
    return Drawing(svg, np.isin(np.arange(len(layers.names)), list(names)))


def within(points: Floats, box: Floats) -> Bools:
    return np.asarray(((points >= box[:2]) & (points <= box[2:])).all(axis=1))


def _region(region: shapely.Geometry, fill: str, title: str) -> str:
    if region.is_empty:
        return ""
    if shapely.get_dimensions(region) == 0:
        path = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in shapely.get_coordinates(region))
        style = f'stroke="{fill}" stroke-width="5" stroke-linecap="round"'
    else:
        rings = shapely.get_rings(shapely.get_parts(region))
        areas = shapely.area(shapely.polygons(rings))
        path = _path(rings[areas >= min(LEAST_AREA, areas.max(initial=0))])
        style = f'fill="{fill}" fill-rule="evenodd" stroke="{INK}" stroke-width="0.9"'
    return f'<path d="{path}" {style}><title>{escape(title)}</title></path>'


def _path(lines: np.ndarray) -> str:
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line))
        for line in shapely.simplify(lines, 0.15)
    )


def _names(view: _View, layers: Layers, wanted: Bools) -> dict[int, str]:
    """By district. The smallest have first claim on room."""
    texts = {}
    for district in np.argsort(layers.room, kind="stable").tolist():
        name, room = layers.names[district], layers.room[district] * view.scale
        if not wanted[district] or room < LEAST_ROOM * NAME_SIZE:
            continue
        name = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
        for x, y in view.pixels(layers.anchors[district]) + room * NUDGES:
            if view.claim(x, y, LETTER_WIDTH * NAME_SIZE * (len(name) + 1), NAME_SIZE + 2):
                texts[district] = _text(name, x, y, NAME_SIZE, 'class="name" font-weight="bold"')
                break
    return texts


def _spaced(view: _View, places: Sequence[Place]) -> list[Place]:
    chosen: list[Place] = []
    for place in places:
        if all(math.dist(place[1:], other[1:]) * view.scale > PLACES_APART for other in chosen):
            chosen.append(place)
    return chosen[:MOST_PLACES]


def _place(view: _View, name: str, *point: float) -> str:
    x, y = view.pixels(np.array(point))
    width = LETTER_WIDTH * PLACE_SIZE * len(name)
    if not within(np.array([[x, y]]), view.bounds)[0]:
        return ""
    # A large city is often a district, whose number then covers its point and stands for its dot.
    is_free = view.claim(x, y, 4, 4)
    dot = f'<circle class="place" cx="{x:.1f}" cy="{y:.1f}" r="1.8" fill="{INK}"/>' * is_free
    for gap in PLACE_GAPS:
        across, down = width / 2 + gap, PLACE_SIZE / 2 + 1 + gap
        for dx, dy in ((0, -down), (0, down), (across, 0), (-across, 0)):
            if view.claim(x + dx, y + dy, width, PLACE_SIZE + 2):
                return dot + _text(name, x + dx, y + dy, PLACE_SIZE, 'class="place"')
    return ""


def _inset(view: _View, letter: str, box: Floats) -> str:
    (left, bottom), (right, top) = view.pixels(box.reshape(2, 2))
    corners = [(x, y) for y in (top, bottom) for x in (left, right)]
    x, y = next((at for at in corners if view.claim(*at, NAME_SIZE, NAME_SIZE)), corners[0])
    return (
        f'<rect x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" '
        f'height="{bottom - top:.1f}" fill="#fff" fill-opacity="0.3" stroke="{INK}" '
        'stroke-width="1.5"/>'
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7" fill="{INK}" stroke="#fff"/>'
        f'<text x="{x:.1f}" y="{y:.1f}" dy="0.35em" font-size="10" fill="#fff">{letter}</text>'
    )


def _text(text: str, x: float, y: float, size: int, style: str) -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" dy="0.35em" font-size="{size}" fill="{INK}" {style} '
        f'stroke-width="2.5" {HALO}>{escape(text)}</text>'
    )
