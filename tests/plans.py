"""Small maps with known answers, built without the loader or the solver."""

from dataclasses import replace

import numpy as np
import shapely

from districting.export.result import Result
from districting.model.adjacency import Adjacency
from districting.model.parameters import Parameters
from districting.model.plan import Plan
from districting.model.units import Units
from districting.scores.measures import measure
from districting.scores.validity import check

# On the equator, these many degrees make a square kilometre.
KM = np.array([1 / 111.31949, 1 / 110.57428])


def units_of(shapes_km, *, borders=None, links=(), west=0.0, **fields):
    """Polygons drawn in km, set on the equator, with 100 people each."""
    shapes_km = np.array(shapes_km)
    if borders is None:
        borders = [
            (i, j)
            for i, j in shapely.STRtree(shapes_km).query(shapes_km, "intersects").T
            if i < j and shapes_km[i].intersection(shapes_km[j]).length > 0
        ]

    def placed(xy):
        return xy * KM + [west, 0]

    shapes = shapely.transform(shapes_km, placed)
    lonlat = placed(shapely.get_coordinates(shapely.centroid(shapes_km)))
    shapes[lonlat[:, 0] > 180] = shapely.transform(
        shapes[lonlat[:, 0] > 180], lambda xy: xy - [360, 0]
    )
    lonlat[lonlat[:, 0] > 180, 0] -= 360
    borders, links = (np.array(pairs, np.int64).reshape(-1, 2) for pairs in (borders, links))
    usual = {
        "name": "Grid",
        "ids": np.array([f"u{position}" for position in range(len(shapes))]),
        "population": np.full(len(shapes), 100.0),
        "lonlat": lonlat,
        "shapes": shapes,
        "adjacency": Adjacency(borders, links, lonlat[links]),
    }
    return Units(**usual | fields)


def grid(columns, rows, **fields):
    """Square kilometres, row by row from the south-west."""
    return units_of(
        [shapely.box(x, y, x + 1, y + 1) for y in range(rows) for x in range(columns)], **fields
    )


def as_points(units):
    return replace(units, shapes=None, adjacency=None)


def result_of(units, labels, *, names=None, objective=104.0, lower_bound=100.0, **parameters):
    """Each district's first unit stands in for its centre."""
    labels = np.array(labels, np.int64)
    names = tuple(names or map(str, range(1, labels.max() + 2)))
    parameters = Parameters(**{"k": len(names)} | parameters)
    plan = Plan(labels, np.array([np.argmax(labels == d) for d in range(len(names))]), names)
    validity, scores = check(units, labels, names, parameters), measure(units, plan, parameters)
    return Result(units, parameters, plan, objective, lower_bound, validity, scores)
