"""Measures of a plan, by district and in all."""

import numpy as np
import pandas as pd

from districting.model.parameters import Parameters
from districting.model.plan import UNASSIGNED, Plan, Scores
from districting.model.units import Units
from districting.scores.compactness import compactness
from districting.scores.sums import by_district, ratio


def measure(units: Units, plan: Plan, parameters: Parameters) -> Scores:
    """Score the districts. Units that are in none of them count only towards the ideal."""
    labels, count = plan.labels, len(plan.names)
    population = by_district(labels, units.population, count)
    sizes = by_district(labels, np.ones(len(units)), count).astype(np.int64)
    ideal = units.total_population / parameters.k
    deviation = population / ideal - 1 if ideal else np.zeros(count)
    km = np.linalg.norm(units.points - units.points[plan.centres[labels]], axis=1)
    person_km = by_district(labels, units.population * km, count)
    whole = bool((units.population % 1 == 0).all())
    table = pd.DataFrame(
        {
            "DISTRICT": list(plan.names),
            "POPULATION": population.astype(np.int64) if whole else population,
            "DEVIATION": deviation,
            "UNITS": sizes,
            "CENTRE": np.where(sizes > 0, units.ids[plan.centres], ""),
            "MEAN_KM": ratio(person_km, population),
        }
    )
    cut_edges = counties_split = None
    table = table.assign(**compactness(units, labels, count))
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
