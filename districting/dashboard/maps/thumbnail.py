"""A plan as a small SVG picture, for the `src` of an image."""

import base64

import numpy as np
import shapely

from districting.dashboard.maps.canvas import Canvas
from districting.export.palette import LIGHT, Colour, css
from districting.geometry.frame import mercator
from districting.model.arrays import Floats, Ints

# The picture's long side, in its own whole units.
SIDE = 400
MOST_DOTS = 800


def plan_thumbnail(canvas: Canvas, labels: Ints, colours: Ints) -> str:
    frame = canvas.frame
    box = np.array([frame.west, frame.south, frame.east, frame.north])
    if canvas.has_shapes:
        outlines = canvas.partition(labels, len(colours)).outlines
        parts = (_path(o, box, LIGHT.fill(c)) for o, c in zip(outlines, colours, strict=True))
        return _image("".join(parts), box)
    units = np.arange(len(canvas))[:: len(canvas) // MOST_DOTS + 1]
    dots = (
        f'<circle cx="{x}" cy="{y}" r="5" fill="{css(LIGHT.fill(colour))}"/>'
        for (x, y), colour in zip(
            _placed(canvas.lonlat[units], box), colours[labels[units]], strict=True
        )
    )
    return _image("".join(dots), box)


def district_thumbnail(canvas: Canvas, labels: Ints, colours: Ints, district: int) -> str | None:
    outline = canvas.partition(labels, len(colours)).outlines[district]
    if outline.is_empty:
        return None
    box = shapely.bounds(outline)
    return _image(_path(outline, box, LIGHT.fill(colours[district])), box)


def _placed(lonlat: Floats, box: Floats) -> Ints:
    """In the picture's units, right and down from its corner."""
    bottom, top = mercator(box[1::2])
    scale = SIDE / max(box[2] - box[0], top - bottom, 1e-9)
    offsets = np.column_stack([lonlat[:, 0] - box[0], top - mercator(lonlat[:, 1])])
    return (scale * offsets).round().astype(np.int64)


def _path(outline: shapely.Geometry, box: Floats, fill: Colour) -> str:
    lines = shapely.get_parts(
        shapely.simplify(outline, (box[2:] - box[:2]).max() / SIDE, preserve_topology=False)
    )
    rings = (_placed(shapely.get_coordinates(line), box).ravel().tolist() for line in lines)
    steps = "".join(f"M{' '.join(map(str, ring))}Z" for ring in rings if len(ring) > 6)
    return f'<path d="{steps}" fill="{css(fill)}"/>'


def _image(content: str, box: Floats) -> str:
    width, height = _placed(box[None, [2, 1]], box)[0] + 12
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-6 -6 {width} {height}" '
        f'fill-rule="evenodd" stroke="{css(LIGHT.ink)}" stroke-width="1.5" '
        f'stroke-linejoin="round">{content}</svg>'
    )
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
