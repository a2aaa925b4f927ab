import itertools

import numpy as np
import pytest

from districting.model.grouping import Grouping
from districting.model.parameters import Parameters
from districting.scores import splits
from districting.scores.measures import measure
from tests.plans import as_points, grid, result_of


def grouping_of(labels):
    codes = tuple(map(str, range(max(labels) + 1)))
    return Grouping("town", np.array(labels), codes, codes, "town", "towns")


def test_each_split_county_is_named_with_its_people():
    units = grid(
        6,
        1,
        counties=np.array(list("aaabbc")),
        county_names={"a": "Polk County"},
        population=np.array([1.0, 3, 2, 4, 0, 2]),
    )
    result = result_of(units, [0, 1, 2, 2, 0, 0], epsilon=0.5)
    (report,) = result.scores.splits
    assert report.table().to_numpy().tolist() == [
        ["a", "Polk County", "2", 3],
        ["a", "Polk County", "3", 2],
        ["a", "Polk County", "1", 1],
        ["b", "County b", "3", 4],
        ["b", "County b", "1", 0],
    ]
    summary = result.summary()
    assert [summary[key] for key in ("county_splits", "counties_split", "range_people")] == [
        3,
        2,
        3,
    ]
    assert report.in_words == "2 of 3 counties are split, with 3 splits in all."


def test_units_in_no_group_split_nothing():
    result = result_of(grid(4, 1), [0, 1, 0, 1])
    scores = measure(result.units, result.plan, result.parameters, [grouping_of([0, 0, -1, -1])])
    assert (scores.splits[0].total, scores.county_splits) == (1, None)


@pytest.mark.parametrize(
    ("population", "k", "bound"),
    [([50, 50], 2, 0), ([75, 25], 4, 2), ([30, 30, 40], 2, 1), ([25, 25, 25, 25], 2, 0)],
)
def test_known_bounds(population, k, bound):
    units = grid(len(population), 1, population=np.array(population, float))
    assert splits.splits_bound(units, grouping_of(range(len(units))), Parameters(k)) == bound


def test_groups_that_would_balance_only_apart_force_a_split():
    units, towns = grid(3, 1, population=np.array([25.0, 50, 25])), grouping_of([0, 1, 2])
    assert splits.splits_bound(units, towns, Parameters(2)) == 1
    assert splits.splits_bound(as_points(units), towns, Parameters(2)) == 0


@pytest.mark.parametrize("most_groups", [splits.MOST_GROUPS, 0])
def test_no_valid_plan_is_below_the_bound(monkeypatch, most_groups):
    monkeypatch.setattr(splits, "MOST_GROUPS", most_groups)
    random, k, bounds = np.random.default_rng(0), 3, []
    borders = grid(4, 2).adjacency.borders
    plans = np.array(list(itertools.product(range(k), repeat=8)))
    piece = np.tile(np.arange(8), (len(plans), 1))
    for a, b in np.tile(borders, (8, 1)):
        same = plans[:, a] == plans[:, b]
        piece[same, a] = piece[same, b] = np.minimum(piece[same, a], piece[same, b])
    members = plans[:, None] == np.arange(k)[:, None]
    members = members[((piece == np.arange(8)).sum(axis=1) == k) & members.any(axis=2).all(axis=1)]

    for trial in range(200):
        units = grid(4, 2, borders=borders, population=random.integers(0, 6, 8).astype(float))
        towns = random.integers(-(trial % 4 == 0), random.integers(2, 6), 8)
        sizes = members @ units.population
        if trial % 2:
            parameters, valid = Parameters(k, max_range=1), np.ptp(sizes, axis=1) <= 1
        else:
            parameters = Parameters(k, epsilon=0.125)
            valid = (np.abs(sizes * k - units.total_population) <= units.total_population / 8).all(
                1
            )
        if valid.any():
            in_town = towns[:, None] == np.unique(towns[towns >= 0])
            fewest = ((members[valid] @ in_town).sum(axis=1) - 1).sum(axis=1).min()
            bounds.append(splits.splits_bound(units, grouping_of(towns), parameters))
            assert bounds[-1] <= fewest
    assert set(bounds) == {0, 1, 2}
