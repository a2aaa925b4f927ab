"""A result as HTML, for notebooks. It needs no script and no network."""

from collections.abc import Callable, Sequence
from html import escape

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from districting.export.tables import FORMATS
from districting.model.arrays import Floats
from districting.model.phrases import counted
from districting.model.plan import UNASSIGNED, Plan
from districting.model.units import Units

MAP_PIXELS = 420
# These keep a notebook small, whatever the size of the plan.
MAX_DOTS = 4000
MAX_ROWS = 60
MAX_PROBLEMS = 10
# Paul Tol's light scheme, which colour-blind readers can tell apart.
COLOURS = ("#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#aaaa00")


def page(
    units: Units,
    plan: Plan,
    districts: gpd.GeoDataFrame,
    sentences: Sequence[str],
    problems: Sequence[str],
) -> str:
    title = f"{units.name}: {counted(len(districts), 'district')}"
    listed = list(problems[:MAX_PROBLEMS])
    if len(problems) > MAX_PROBLEMS:
        listed.append(f"{len(problems) - MAX_PROBLEMS} more are in validity.problems.")
    items = "".join(f"<li>{escape(problem)}</li>" for problem in listed)
    table = districts.drop(columns="geometry").to_html(
        index=False, formatters=FORMATS, max_rows=MAX_ROWS, border=0
    )
    # The classes stop Jupyter from reading a name between two dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(title)}</h4>'
        f"<p>{'<br/>'.join(map(escape, sentences))}</p>{items and f'<ul>{items}</ul>'}"
        f"{_map(units, plan, districts, title)}{table}</div>"
    )


def _map(units: Units, plan: Plan, districts: gpd.GeoDataFrame, title: str) -> str:
    outlines = districts.geometry.to_numpy()
    to_pixels, (width, height) = _fit(shapely.get_coordinates(outlines))
    stride = -(-len(units) // MAX_DOTS)
    marks, numbers = [], []
    for name, outline, colour, centre in zip(
        plan.names,
        shapely.transform(outlines, to_pixels),
        _colours(units, plan),
        plan.centres,
        strict=True,
    ):
        if outline.is_empty:
            continue
        if units.shapes is None:
            path = "".join(
                f"M{x:.1f} {y:.1f}h0" for x, y in shapely.get_coordinates(outline)[::stride]
            )
            style = f'stroke="{colour}" stroke-width="4" stroke-linecap="round"'
        else:
            path = _rings(outline)
            style = f'fill="{colour}" fill-rule="evenodd" stroke="#333" stroke-width="0.5"'
        marks.append(f'<path d="{path}" {style}><title>District {escape(name)}</title></path>')
        x, y = to_pixels(units.lonlat[[centre]])[0]
        numbers.append(f'<text x="{x:.0f}" y="{y + 4:.0f}">{escape(name)}</text>')
    return (
        f'<svg role="img" aria-label="{escape(title)}" width="{width + 16:.0f}" '
        f'viewBox="-8 -8 {width + 16:.0f} {height + 16:.0f}" style="max-width:100%" '
        f'font-size="11" font-family="sans-serif" text-anchor="middle">{"".join(marks)}'
        f"{''.join(numbers) if len(numbers) <= MAX_ROWS else ''}</svg>"
    )


def _fit(lonlat: Floats) -> tuple[Callable[[Floats], Floats], Floats]:
    """Degrees to pixels, unbroken at the 180th meridian, and the size of the picture."""
    middle = np.degrees(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean()))
    squeeze = np.cos(np.radians(lonlat[:, 1].mean()))

    def flat(points: Floats) -> Floats:
        return np.column_stack([(points[:, 0] - middle + 180) % 360 * squeeze, -points[:, 1]])

    corner, extent = flat(lonlat).min(axis=0), np.ptp(flat(lonlat), axis=0)
    scale = MAP_PIXELS / (extent.max() or 1)
    return lambda points: (flat(points) - corner) * scale, extent * scale


def _rings(outline: shapely.Geometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(outline))
    visible = shapely.simplify(rings[shapely.length(rings) > 1], 0.3)
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring.coords) + "Z" for ring in visible
    )


def _colours(units: Units, plan: Plan) -> list[str]:
    """For each district in turn, the colour that its neighbours, and then the map, use least."""
    if units.adjacency is not None:
        pairs = units.adjacency.edges
    else:
        nearest = KDTree(units.points).query(units.points, k=[*range(1, min(len(units), 6) + 1)])[1]
        pairs = np.column_stack([np.indices(nearest.shape)[0].ravel(), nearest.ravel()])
    sides = np.unique(plan.labels[np.concatenate([pairs, pairs[:, ::-1]])], axis=0)
    chosen: list[str] = []
    for district in range(len(plan.names)):
        others = sides[sides[:, 0] == district, 1]
        beside = [chosen[other] for other in others if UNASSIGNED < other < district]
        uses = {colour: (beside.count(colour), chosen.count(colour)) for colour in COLOURS}
        chosen.append(min(COLOURS, key=uses.__getitem__))
    return chosen
