"""From a table of places, and perhaps one of people, to `Units`."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from districting.data.files.crs import chosen_crs
from districting.data.files.table import Table
from districting.data.join import columns
from districting.data.join.counties import county_label, keep_counties
from districting.data.join.counts import Counts, read_counts
from districting.data.join.id_columns import find_ids
from districting.data.join.keys import find_join
from districting.data.join.matching import join
from districting.data.join.places import Places, read_places
from districting.data.phrases import quote, some
from districting.geometry.borders import with_borders
from districting.geometry.shapes import centroids
from districting.model.adjacency import Adjacency
from districting.model.arrays import Floats
from districting.model.join_report import JoinReport, Note
from districting.model.phrases import counted
from districting.model.units import Units

# A table's point this many degrees outside its polygon's box is not simply imprecise.
STRAY_DEGREES = 0.1


@dataclass(frozen=True)
class Choices:
    """The arguments of `load` that say how to read and join the tables."""

    county: list[str] = field(default_factory=list)
    id_column: str | None = None
    population_column: str | None = None
    population_id_column: str | None = None
    crs: str | None = None
    missing: str = "error"


def assemble(name: str, units: Table, people: Table | None, choices: Choices) -> Units:
    if people is None:
        key = people_key = find_ids(units, choices.id_column)
    else:
        key, people_key = find_join(units, people, choices.id_column, choices.population_id_column)
    places = read_places(units, key, chosen_crs(choices.crs) if choices.crs else None)
    if choices.county:
        places = keep_counties(places, choices.county)
        codes = sorted(set(places.ids.str[:5]))
        name = f"{name}: {some([county_label(places, code) for code in codes], 3)}"
    counts = read_counts(people or units, people_key, choices.population_column, places.ids)
    places, population, join_notes = join(places, counts, choices.missing, one_file=people is None)

    if people is not None and not (key.is_census and people_key.is_census):
        message = f"Joined {quote(key.name)} of the units to {quote(people_key.name)} of the table."
        join_notes.append(Note("key", message))

    lonlat, point_notes = _points(places, None if people is None else counts)
    extras = counts.extras.reindex(places.ids).reset_index(drop=True)
    if people is not None:
        own = columns.read_figures(units, [key.name, *extras]).loc[places.ids.index]
        extras = pd.concat([extras, own.reset_index(drop=True)], axis=1)
    ids, counties = places.ids.to_numpy(str), places.counties
    file_notes = (*units.notes, *(people.notes if people else ()), *places.notes, *counts.notes)
    loaded = Units(
        name=name,
        ids=ids,
        population=population.to_numpy(float, copy=True),
        lonlat=lonlat,
        shapes=places.shapes if places.are_polygons else None,
        counties=None if counties is None else counties.to_numpy(str),
        extras=extras,
    )
    loaded = with_borders(loaded, places.given_borders)
    notes = (*join_notes, *file_notes, *point_notes, *_link_notes(loaded.adjacency, ids))
    return replace(loaded, report=JoinReport(notes))


def _points(places: Places, counts: Counts | None) -> tuple[Floats, list[Note]]:
    """The population table's point where it gives one, and otherwise the centroid."""
    if not places.are_polygons:
        lonlat = shapely.get_coordinates(places.shapes)
        lonlat[:, 0] -= 360 * np.trunc(lonlat[:, 0] / 180.000001)
        return lonlat, []
    if counts is None or counts.points is None:
        return centroids(places.shapes), []
    lonlat = counts.points.reindex(places.ids).to_numpy(float, copy=True)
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


def _link_notes(adjacency: Adjacency | None, ids: NDArray[np.str_]) -> list[Note]:
    if adjacency is None:
        return [Note("no-borders", "Points have no borders, so contiguity does not apply.")]
    if not len(adjacency.links):
        return []
    pairs = ids[adjacency.links].tolist()
    message = (
        f"Linked {counted(len(pairs), 'island group')} by the shortest crossing: "
        f"{some((' to '.join(pair) for pair in pairs), 3)}."
    )
    return [Note("islands", message, ids=tuple(np.unique(pairs).tolist()))]
