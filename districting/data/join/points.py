"""The point of each unit, between which distances are measured."""

import numpy as np
import shapely

from districting.data.join.counts import Counts
from districting.data.join.places import Places
from districting.data.phrases import some
from districting.geometry.shapes import centroids
from districting.model.arrays import Floats
from districting.model.join_report import Note
from districting.model.phrases import counted

# A table's point this many degrees outside its polygon's box is not simply imprecise.
STRAY_DEGREES = 0.1


def unit_points(places: Places, counts: Counts | None) -> tuple[Floats, list[Note]]:
    """The population table's point where it gives one, and otherwise the centroid."""
    if not places.are_polygons:
        lonlat = shapely.get_coordinates(places.shapes)
        lonlat[:, 0] -= 360 * np.trunc(lonlat[:, 0] / 180.000001)
        return lonlat, []
    if counts is None or (points := counts.points) is None:
        return centroids(places.shapes), []
    lonlat = points.reindex(places.ids).to_numpy(float, copy=True)
    given = (np.abs(lonlat) <= (180, 90)).all(axis=1) & lonlat.any(axis=1)
    bounds = shapely.bounds(places.shapes)
    outside = np.maximum(bounds[:, :2] - lonlat, lonlat - bounds[:, 2:]).max(axis=1)
    stray = given & (outside > STRAY_DEGREES)
    if stray.sum() >= given.sum() / 2:
        message = f"The coordinates in {counts.name} are not in the units, so centroids are used."
        return centroids(places.shapes), [Note("points", message, "warning")]
    if not given.all():
        lonlat[~given] = centroids(places.shapes[~given])
    message = f"The table gives the points of {counted(given.sum(), 'unit')}."
    notes = [Note("points", message + ("" if given.all() else " The rest use their centroids."))]
    peopled = counts.population.reindex(places.ids).to_numpy() > 0
    if ids := tuple(places.ids[stray & peopled]):
        message = f"The table's point is far outside {counted(len(ids), 'unit')}: {some(ids)}."
        notes.append(Note("stray-points", message, "warning", ids))
    return lonlat, notes
