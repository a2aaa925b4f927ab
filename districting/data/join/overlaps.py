"""Units that cover others, such as a town's outline left among its wards."""

import numpy as np
import pandas as pd
import shapely

from districting.data.join.places import Places
from districting.data.phrases import quote, some
from districting.geometry.shapes import Shapes
from districting.model.arrays import Bools, Floats
from districting.model.join_report import Note
from districting.model.phrases import counted, people

# A unit with this share of its area in another is covered, and not only drawn carelessly.
COVERED_SHARE = 0.3
# An outline is filled by its units, but for lakes and the like.
FILLED_SHARE = 0.8
# Offices round their figures, or add noise to them, so that a total is a little off the sum.
SUM_TOLERANCE = 0.01
# Among fewer points, one may have half the people by chance.
FEWEST_POINTS = 6


def find_outlines(places: Places, population: Floats) -> tuple[Bools, list[Note]]:
    """The units that only repeat those inside them, and warnings of all that cover others."""
    outlines = np.zeros(len(population), bool)
    if not places.are_polygons:
        return outlines, _point_notes(places.ids, population)
    areas = shapely.area(places.shapes)
    # Census units of one level never overlap, so there only an outline of them all is sought.
    if places.geoid_length and areas.max() < FILLED_SHARE * (areas.sum() - areas.max()):
        return outlines, []
    ids, notes, covering = places.ids.to_numpy(object), [], []
    # Smaller first, so that regions are gone before their state is added up.
    for outer, inside in _covers(places.shapes).groupby("outer", sort=False):
        inside = inside[~outlines[inside.inner]]
        own, theirs = population[outer], np.nansum(population[inside.inner])
        repeats = not own > 0 or abs(own - theirs) <= SUM_TOLERANCE * theirs
        if len(inside) > 1 and inside.filled.sum() >= FILLED_SHARE and repeats:
            outlines[outer] = True
        elif len(inside):
            covering.append(
                (ids[outer], f"{quote(ids[outer])} covers {some(ids[inside.inner], 2)}")
            )
    if outlines.any():
        twice = float(np.nansum(population[outlines]))
        message = (
            f"Left out {some(ids[outlines])} as the outline and total of other units: it covers "
            + (f"them, so {people(twice)} would count twice." if twice else "them.")
        )
        notes.append(Note("outline", message, "warning", tuple(ids[outlines]), twice))
    if covering:
        names, phrases = zip(*covering, strict=True)
        message = (
            f"Units overlap, so people may count twice: {'; '.join(phrases[:3])} "
            f"({counted(len(names), 'such unit')} in all). Delete any outlines and copies."
        )
        notes.append(Note("overlap", message, "warning", names))
    return outlines, notes


def _covers(shapes: Shapes) -> pd.DataFrame:
    """Each `outer` unit and `inner` one that it covers, and the share of the outer so `filled`."""
    inner_points = shapely.STRtree(shapely.point_on_surface(shapes))
    outer, inner = inner_points.query(shapes, "contains")
    areas = shapely.area(shapes)
    is_other = (outer != inner) & (areas[inner] <= areas[outer] * (1 + SUM_TOLERANCE))
    outer, inner = outer[is_other], inner[is_other]
    shared = shapely.area(shapely.intersection(shapes[outer], shapes[inner]))
    pairs = pd.DataFrame({"outer": outer, "inner": inner, "filled": shared / areas[outer]})
    pairs = pairs[shared >= COVERED_SHARE * areas[inner]]
    return pairs.iloc[np.argsort(areas[pairs.outer], kind="stable")]


def _point_notes(ids: pd.Series, population: Floats) -> list[Note]:
    largest, total = np.nan_to_num(population).argmax(), np.nansum(population)
    if (population > 0).sum() < FEWEST_POINTS or 2 * population[largest] != total:
        return []
    message = (
        f"{quote(ids.iloc[largest])} has as many people as all the other units together. "
        "If it is their total, delete its row."
    )
    return [Note("overlap", message, "warning", (ids.iloc[largest],), total / 2)]
