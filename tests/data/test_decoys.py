"""Whatever else a table holds, a join gives the true populations or is refused."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from districting import InputError
from districting.data import load
from tests.data.builders import grid

NAMES = ["Ashby", "Brook", "Castle", "Dale", "Elm", "Ferry", "Glebe", "Holt", "Ings", "Kirk"]
COUNTERS = ["ID", "fid", "OBJECTID", "No", "Row", "#", "Nr", "index", "Listing"]
RANKS = ["Rank", "pop_rank", "Position", "Size order", "Standing", "id"]
SHARES = ["pop_share", "Population %", "Population density", "POP_PCT", "Population per km2"]
PARTS = ["Population 65+", "pop_0_17", "POP65", "Female population", "Voters", "Rural population"]
OLDER = ["Population 2010", "2010 Population", "POP10", "pop_est_2015", "2010"]
TOTALS = ["Population 2020", "2020 population", "POP20", "Population", "All ages", "Residents"]
SEEDS = 60


def invent(seed):
    """Boundaries, a table with decoys, the true populations, and whether a refusal is fair."""
    rng = np.random.default_rng(seed)
    n = 2 * int(rng.integers(3, 6))
    people = rng.choice(np.arange(20, 90) * 10, n, replace=False)
    kinds = {
        "name": NAMES[:n],
        "code": [f"W{at}" for at in rng.permutation(n)],
        "key": [f"0{code}" for code in rng.permutation(n) + 1001],
        "ward": [str(number) for number in rng.permutation(n) + 1],
    }
    kind = rng.choice(list(kinds))
    wards = gpd.GeoDataFrame({"at": np.arange(n) + 0.5}, geometry=grid(n // 2), crs=4326)
    wards[kind] = kinds[kind]
    wards.insert(0, rng.choice(COUNTERS), np.arange(n) + 1)

    ids = list(kinds[kind])
    if is_misspelt := rng.random() < 0.5:
        ids[rng.integers(n)] += rng.choice(["x", " Green", "00"])
    heading = kind if kind == "ward" or rng.random() < 0.5 else "Place"
    table = pd.DataFrame({heading: ids, rng.choice(TOTALS): people})
    decoys = {
        rng.choice(RANKS): (-people).argsort().argsort() + 1,
        rng.choice(SHARES): people / people.sum(),
        rng.choice(PARTS): rng.binomial(people, 0.3),
        rng.choice(OLDER): people + rng.integers(-15, 15, n) * 2 + 1,
    }
    table = table.assign(**{name: values for name, values in decoys.items() if rng.random() < 0.6})
    table = table.iloc[rng.permutation(n)].reset_index(drop=True)
    table[rng.choice(COUNTERS)] = np.arange(n) + 1
    return (
        wards,
        table[rng.permutation(table.columns)],
        people,
        is_misspelt or any(table.columns.isin(OLDER)),
    )


@pytest.mark.slow
def test_the_outcome_is_the_true_populations_or_a_refusal():
    for seed in range(SEEDS):
        wards, table, people, may_ask = invent(seed)
        try:
            units = load(wards, population=table)
        except InputError as error:
            assert may_ask, (seed, error)
            assert "--missing" not in str(error), seed
            continue
        assert list(units.population) == list(people[units.extras["at"].astype(int)]), seed
