"""Measures of a plan, by district and in all."""

import numpy as np
import pandas as pd
import shapely

from districting.geometry.outlines import NOBODY, Outlines, flattened, outlines_of
from districting.model.arrays import Floats, Ints
from districting.model.parameters import Parameters
from districting.model.plan import UNASSIGNED, Plan, Scores
from districting.model.units import Units


def measure(units: Units, plan: Plan, parameters: Parameters) -> Scores:
    """Score the districts. Units that are in none of them count only towards the ideal."""
    labels, count = plan.labels, len(plan.names)
    population = _totals(labels, units.population, count)
    sizes = _totals(labels, np.ones(len(units)), count).astype(np.int64)
    ideal = units.total_population / parameters.k
    deviation = population / ideal - 1 if ideal else np.zeros(count)
    km = np.linalg.norm(units.points - units.points[plan.centres[labels]], axis=1)
    person_km = _totals(labels, units.population * km, count)
    whole = bool((units.population % 1 == 0).all())
    table = pd.DataFrame(
        {
            "DISTRICT": list(plan.names),
            "POPULATION": population.astype(np.int64) if whole else population,
            "DEVIATION": deviation,
            "UNITS": sizes,
            "CENTRE": np.where(sizes > 0, units.ids[plan.centres], ""),
            "MEAN_KM": _ratio(person_km, population),
        }
    )
    cut_edges = counties_split = None
    if units.shapes is not None:
        table["POLSBY"], table["REOCK"] = _compactness(outlines_of(units), labels, count)
    if units.adjacency is not None:
        sides = labels[units.adjacency.borders]
        cut = sides[(sides[:, 0] != sides[:, 1]) & (sides != UNASSIGNED).all(axis=1)]
        table["CUT_EDGES"], cut_edges = np.bincount(cut.ravel(), minlength=count), len(cut)
    if units.counties is not None:
        county = np.unique(units.counties, return_inverse=True)[1]
        pieces = np.unique((county * count + labels)[labels != UNASSIGNED])
        table["COUNTIES"] = np.bincount(pieces % count, minlength=count)
        counties_split = int((np.bincount(pieces // count) > 1).sum())
    return Scores(
        by_district=table,
        max_deviation=float(np.abs(deviation).max()),
        deviation_range=float(np.ptp(deviation)),
        mean_distance_km=float(person_km.sum() / population.sum()) if population.any() else 0.0,
        mean_polsby_popper=float(table["POLSBY"].mean()) if "POLSBY" in table else None,
        mean_reock=float(table["REOCK"].mean()) if "REOCK" in table else None,
        cut_edges=cut_edges,
        counties_split=counties_split,
    )


def _compactness(outlines: Outlines, labels: Ints, count: int) -> tuple[Floats, Floats]:
    """Polsby-Popper, 4πA / perimeter², and Reock, A / the area of the smallest circle around."""
    area = _totals(labels, outlines.areas, count)
    sides = labels[outlines.contacts]
    inner_km = _totals(sides[:, 0], outlines.contact_km * (sides[:, 0] == sides[:, 1]), count)
    perimeter = _totals(labels, outlines.perimeters, count) - inner_km

    owners = labels[outlines.owners]
    on_edge = (outlines.across == NOBODY) | (labels[outlines.across] != owners)
    corners, owners = outlines.corners[on_edge], owners[on_edge]
    radius = np.array([_bounding_radius(corners[owners == district]) for district in range(count)])
    # Overlapping units count their common area twice, which must not lift a score above a disc's.
    polsby_popper = np.minimum(_ratio(4 * np.pi * area, perimeter**2), 1)
    return polsby_popper, np.minimum(_ratio(area, np.pi * radius**2), 1)


def _bounding_radius(corners: Floats) -> float:
    if len(corners) < 2:
        return 0.0
    return float(shapely.minimum_bounding_radius(shapely.linestrings(flattened(corners))))


def _totals(labels: Ints, values: Floats, count: int) -> Floats:
    assigned = labels != UNASSIGNED
    return np.bincount(labels[assigned], values[assigned], count).astype(float)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
