"""Starting plans and locks, through `solve`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from districting import InputError, NoPlanError, score, solve
from tests.maps import grid, rough_map


@pytest.fixture(scope="module")
def town():
    return grid(np.full((6, 6), 100))


def strips(units, names):
    """One name for each column of the grid."""
    return {unit: names[int(unit[-2:])] for unit in units.ids}


def least(units, start, k=None, **options):
    return solve(units, k, **{"epsilon": 0.05} | options, start=start, least_change=True)


def test_a_valid_start_moves_nobody_and_keeps_its_names(town):
    start = strips(town, ["West"] * 2 + ["7"] * 2 + ["East"] * 2)
    result = least(town, start)
    assert result.people_moved == 0
    assert result.assignment.to_dict() == start


@pytest.mark.parametrize("options", [{}, {"max_range": 0}])
def test_an_unbalanced_start_moves_no_more_than_the_flow_needs(town, options):
    result = least(town, strips(town, "AAABBC"), **options)
    assert result.valid and 600 <= result.people_moved <= 1200


def test_points_are_rebalanced_too(town):
    points = replace(town, shapes=None, adjacency=None, areas=None, perimeters=None)
    result = least(points, strips(town, "AAAABB"))
    assert result.valid and result.people_moved == 600


def test_gaps_and_strays_are_mended_without_moving_anyone_else(town):
    start = strips(town, "AABBCC") | {"r02c05": "A"}
    del start["r00c00"], start["r03c03"]
    result = least(town, start)
    assert result.valid and result.people_moved == 100


def test_an_island_stays_with_the_district_that_the_start_gave_it():
    population = np.full((4, 6), 100.0)
    population[:, 4], population[1:, 5], population[0, 5] = np.nan, np.nan, 10
    units = grid(population)
    result = least(units, strips(units, "AAAB-A"))
    assert result.valid and result.people_moved == 400
    assert result.assignment["r00c05"] == "A"


@pytest.mark.parametrize(("k", "names"), [(4, {"A", "B", "C", "1"}), (2, {"A", "B"})])
def test_another_k_adds_districts_or_drops_the_smallest(town, k, names):
    result = least(town, strips(town, "AAABBC"), k)
    assert result.valid and set(result.plan.names) == names
    assert any(f"k = {k}" in note for note in result.stages.notes)


def test_without_least_change_the_start_is_made_more_compact(town):
    start = {u: "ABCD"[i // 9] for i, u in enumerate(sorted(town.ids, key=snake))}
    result = solve(town, start=start, epsilon=0.05)
    assert result.valid and result.plan.names == tuple("ABCD")
    assert result.objective < 0.7 * score(town, start).objective


def snake(unit):
    row, column = int(unit[1:3]), int(unit[-2:])
    return row, -column if row % 2 else column


def test_a_locked_district_neither_gains_nor_loses(town):
    result = least(town, strips(town, "AABBBC"), lock_district="A")
    assert set(result.assignment.index[result.assignment == "A"].str[-1]) == {"0", "1"}
    assert result.valid and result.validity.locks_kept


def test_locks_need_no_start(town):
    locks = {"r00c00": "North", "r00c05": "North", "r05c00": "2"}
    result = solve(town, 3, epsilon=0.05, lock=locks)
    assert result.valid and result.assignment[list(locks)].to_dict() == locks


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lock": {"r00c00": "A", "nowhere": "A"}}, "nowhere"),
        ({"lock": {"r00c00": "Q"}}, "no district Q.*r00c00"),
        ({"lock_district": "Q"}, "no district Q"),
        ({"lock_district": "A", "lock": {"r00c00": "B"}}, "conflict.*r00c00"),
        ({"lock_district": "A", "lock": {"r00c02": "A"}}, "conflict.*r00c02"),
        ({"lock": {f"r0{i // 6}c0{i % 6}": "A" for i in range(13)}}, "1,300 people.*r00c00"),
        ({"lock_district": "B", "lock": {"r00c00": "A", "r00c05": "A"}}, "contiguous.*r00c05"),
        ({"lock": {"r00c00": "A", "r00c01": "B", "r01c00": "B"}}, "r00c00.*surround"),
        ({"k": 6, "lock": {"r00c00": "A", "r05c05": "A"}}, "cannot join.*r05c05"),
        ({"k": 4, "lock_district": "A"}, "District A is locked.*1,200"),
    ],
)
def test_locks_that_cannot_be_kept_are_refused_with_the_units(town, options, words):
    with pytest.raises(InputError, match=words):
        least(town, strips(town, "AABBCC"), **options)


def test_locks_that_must_cross_are_named(town):
    corners = {"r00c00": "A", "r05c05": "A", "r00c05": "B", "r05c00": "B"}
    with pytest.raises(NoPlanError, match=r"join the locks.*r00c0"):
        least(town, strips(town, "AAABBB"), lock=corners)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_locks_are_kept_and_only_valid_plans_are_returned(seed):
    units, rng, k = rough_map(seed), np.random.default_rng(seed), 2 + seed % 3
    possible = solve(units, k, epsilon=0.05).assignment.astype(str)
    for trial in range(6):
        random = possible.map(lambda _: str(rng.integers(1, k + 1)))
        start = possible.mask(rng.random(len(units)) < 0.2, random)[rng.random(len(units)) < 0.9]
        keepable = trial < 4
        locks = (possible if keepable else random).sample(rng.integers(1, 9), random_state=rng)
        try:
            result = least(units, start, k, lock=locks, seed=trial)
        except (InputError, NoPlanError) as refusal:
            assert not keepable and any(unit in str(refusal) for unit in locks.index)
            continue
        assignment = result.assignment.astype(str)
        assert result.valid and (assignment[locks.index] == locks).all()
        # Islands may go with any district, so each land mass is judged by itself.
        borders = replace(units.adjacency, links=units.adjacency.links[:0]).matrix(len(units))
        masses = connected_components(borders)[1]
        for name in result.plan.names:
            own = (assignment == name).to_numpy()
            assert abs(units.population[own].sum() * k / units.total_population - 1) < 0.05 + 1e-9
            assert connected_components(borders[own][:, own])[0] == len(set(masses[own]))


@pytest.mark.parametrize("tolerance", [{"epsilon": 0.001}, {"max_range": 0}])
def test_wards_that_fit_together_in_one_way_only_are_repaired_to_it(tolerance):
    units = grid([[157, 243, 351, 249], [409, 302, 193, 96], [111, 222, 333, 334]])
    columns, lock = strips(units, "ABBC"), {"r00c00": "B", "r02c00": "C"}
    result = least(units, columns, lock=lock, **tolerance)
    assert result.valid and "".join(result.assignment) == "BBBBAAAACCCC"
