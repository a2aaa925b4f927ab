"""Which polygons share a border, in files that are drawn exactly and in those that are not."""

import numpy as np
import pandas as pd
import shapely

from districting.geometry.gaps import BORDER_TO_GAP, borders_across_gaps
from districting.geometry.islands import land_masses, link_islands, spanning_choice
from districting.geometry.segments import Segments, match_segments, unique_pairs
from districting.geometry.shapes import METRES_PER_DEGREE, Shapes, in_one_piece
from districting.model.adjacency import Adjacency
from districting.model.arrays import Bools, Floats, Ints

# An overlap with this share of the smaller unit's area is more than a corner, whatever its form.
LARGE_OVERLAP = 0.1
# Enough points along the shores to place a crossing within about 100 m in a large state.
SHORE_POINTS = 20_000


def find_adjacency(shapes: Shapes) -> Adjacency:
    """The borders between valid polygons in degrees, and the links that join their islands.

    Most neighbours have a segment in common. Only the rest need geometry that costs more.
    """
    shapes = shapely.orient_polygons(in_one_piece(shapes))
    exact, loose = match_segments(shapes)
    latitude = np.median(shapely.bounds(shapes)[:, 1])
    scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1])
    across, usual_error = borders_across_gaps(_scaled(shapes, scale), loose.scaled(scale))
    borders = unique_pairs(np.concatenate([exact, across]))

    pairs, contacts = _other_contacts(shapes, borders, np.unique(loose.owner))
    contacts = _scaled(contacts, scale)
    smaller_area = shapely.area(shapes)[pairs].min(axis=1) * scale.prod()
    borders = np.concatenate([borders, pairs[_are_borders(contacts, smaller_area, usual_error)]])
    # Even a corner's overlap is a border where nothing else joins the two sides.
    pairs = pairs[np.argsort(-shapely.length(contacts), kind="stable")]
    needed = pairs[spanning_choice(pairs, land_masses(borders, len(shapes)))]
    borders = unique_pairs(np.concatenate([borders, needed]))
    return link_islands(borders, len(shapes), *_shore_points(shapes, loose, borders))


def _scaled(shapes: Shapes, scale: Floats) -> Shapes:
    return shapely.transform(shapes, lambda points: points * scale)


def _other_contacts(shapes: Shapes, borders: Ints, unsettled: Ints) -> tuple[Ints, Shapes]:
    """Pairs not yet known as neighbours that have a line or an area in common, and what it is."""
    near, other = shapely.STRtree(shapes).query(shapes[unsettled], "intersects")
    pairs = unique_pairs(np.column_stack([unsettled[near], other]))
    pairs = pairs[~np.isin(pairs @ [len(shapes), 1], borders @ [len(shapes), 1])]
    contacts = shapely.intersection(shapes[pairs[:, 0]], shapes[pairs[:, 1]])
    more_than_points = shapely.length(contacts) > 0
    return pairs[more_than_points], contacts[more_than_points]


def _are_borders(contacts: Shapes, smaller_area: Floats, usual_error: float) -> Bools:
    """A border's overlap is long and thin, and a corner's is small and squat."""
    area = shapely.area(contacts)
    length = 2 * shapely.minimum_bounding_radius(contacts)
    is_thin = length > BORDER_TO_GAP * np.maximum(area / length, usual_error)
    return is_thin | (area > LARGE_OVERLAP * smaller_area)


def _shore_points(shapes: Shapes, loose: Segments, borders: Ints) -> tuple[Floats, Ints]:
    """Points along the unshared outlines, in degrees, and their units."""
    pieces = loose.divide(loose.lengths.sum() / SHORE_POINTS)
    # Units that are stacked exactly on each other have no unshared outline.
    _, firsts = np.unique(land_masses(borders, len(shapes)), return_index=True)
    spare = np.array([shapely.get_coordinates(shape)[0] for shape in shapes[firsts]])
    points = np.concatenate([pieces.start, pieces.end, spare])
    owner = np.concatenate([pieces.owner, pieces.owner, firsts])
    points[:, 0] -= 360 * (points[:, 0] > 180)
    once = ~pd.DataFrame(np.column_stack([points.round(9), owner])).duplicated().to_numpy()
    return points[once], owner[once]
