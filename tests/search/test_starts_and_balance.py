"""Making a given plan whole, the flow that balances it, and the start from clusters."""

import numpy as np
import pytest

from districting import load, solve
from districting.model.parameters import Parameters
from districting.pipeline.instance import instance_of
from districting.solver.runtime.control import Control
from districting.solver.search.balance import follow_flow
from districting.solver.search.plan import scored
from districting.solver.search.run import prices_of
from districting.solver.search.starts.given import connected, renamed
from districting.solver.search.terms import SPREAD, Term
from districting.solver.search.zones import contacts, cycle_zones, random_zones
from tests.maps import grid, grid_frame, rough_map
from tests.search.instances import is_contiguous, with_every_term


def plain(units, k, epsilon=0.05):
    return instance_of(units, Parameters(k, epsilon=epsilon)).with_terms([Term(SPREAD, 1.0)])


@pytest.mark.parametrize("seed", range(4))
def test_confetti_is_made_complete_and_contiguous_round_its_locks(seed):
    instance, rng = plain(rough_map(seed), 4), np.random.default_rng(seed)
    locks = np.full(instance.n, -1)
    locks[rng.choice(instance.n, 2, replace=False)] = 0, 1
    labels = rng.integers(-1, 3, instance.n)
    labels = connected(instance._replace(locks=locks), labels, np.zeros(instance.n, np.int64))
    assert is_contiguous(instance, labels) and (labels == locks)[locks >= 0].all()


def test_the_flow_passes_people_through_a_balanced_district():
    instance = plain(grid(np.full((1, 12), 10)), 3, epsilon=0)
    labels = follow_flow(instance, np.repeat([0, 1, 2], [6, 4, 2]), Control())
    assert labels.tolist() == [0] * 4 + [1] * 4 + [2] * 4


def test_the_flow_gives_each_district_its_own_band():
    instance = plain(grid(np.full((1, 12), 10)), 4, epsilon=0.01)
    instance = instance.with_districts(np.arange(3))._replace(seats=np.array([1.0, 2, 1]))
    labels = follow_flow(instance, np.repeat([0, 1, 2], [5, 2, 5]), Control())
    assert np.bincount(labels).tolist() == [3, 6, 3]


def test_the_flow_uses_a_split_group_before_it_opens_another():
    instance = plain(grid(np.full((4, 6), 10)), 2, epsilon=0)
    counties = np.array([[0] * 6] * 2 + [[1] * 4 + [2] * 2] * 2).ravel()
    labels = follow_flow(
        instance.with_groups(counties[None]), np.tile([0] * 4 + [1] * 2, 4), Control()
    )
    assert np.bincount(labels).tolist() == [12, 12] and not labels[counties == 1].any()


def test_names_follow_the_locks_and_then_the_people():
    instance, drawn = plain(grid(np.full((1, 9), 10)), 3), np.repeat([0, 1, 2], 3)
    home, locks = np.repeat([2, 0, 1], 3), np.array([1] + [-1] * 8)
    assert renamed(instance, drawn, home).tolist() == home.tolist()
    assert renamed(instance._replace(locks=locks), drawn, home)[::3].tolist() == [1, 0, 2]


def test_zones_are_apart_small_and_connected():
    instance, labels = with_every_term(0, k=12)
    zones = random_zones(contacts(instance, labels), np.ones(12, bool), 4, np.random.default_rng(0))
    districts = np.concatenate([zone.districts for zone in zones])
    assert len(set(districts)) == len(districts) >= 9
    assert all(2 <= len(z.districts) == np.ptp(z.districts) + 1 <= 4 for z in zones)


def test_only_a_piece_on_a_cycle_of_splits_is_given_away():
    instance, rng = with_every_term(0, k=2)[0], np.random.default_rng(0)
    rows, columns = np.divmod(np.arange(144), 12)
    through_four, through_one = (rows > 4) * 1, ((rows > 5) | ((rows == 5) & (columns < 2))) * 1
    (zone,) = cycle_zones(instance, through_four, contacts(instance, through_four), rng)
    assert (
        len(set(instance.groups[0, zone.piece])) == 1 and zone.taker not in through_four[zone.piece]
    )
    assert not cycle_zones(instance, through_one, contacts(instance, through_one), rng)


def test_a_cluster_that_its_units_cannot_balance_costs_one_more_split():
    # Each row is a county and a cluster. The first holds two districts, but no 500 people.
    frame = grid_frame(np.array([[400, 400, 200], [100, 100, 300], [200, 200, 100]]))
    result = solve(load(frame.assign(county=np.repeat(["A", "B", "C"], 3))), 4, splits="fewest")
    labels = result.plan.labels
    assert result.valid and np.flatnonzero(labels == labels[-1]).tolist() == [6, 7, 8]


def test_an_island_goes_with_a_far_district_where_nothing_else_balances():
    result = solve(grid([[400, 500, np.nan, 100]]), 2)
    assert result.valid and result.plan.labels[0] == result.plan.labels[2] != result.plan.labels[1]


def test_prices_are_those_at_which_the_borders_rest():
    """Ten people a unit on the left, and thirty on the right, where the district is smaller."""
    instance = plain(grid(np.tile([10] * 9 + [30] * 3, (3, 1))), 2)
    labels = np.tile([0] * 9 + [1] * 3, 3)
    points = instance.problem.points
    left, right, border = points[16], points[22], points[[20, 21]].mean(axis=0)
    difference = ((border - left) ** 2).sum() - ((border - right) ** 2).sum()
    assert np.diff(prices_of(instance, labels))[0] == pytest.approx(difference, rel=0.05)


def test_only_a_cluster_that_is_off_the_band_needs_another_split():
    instance = plain(grid(np.full((1, 12), 10)), 3, epsilon=0)
    instance = instance.with_groups(np.repeat([0, 1], [8, 4])[None])
    within, across = (np.repeat([0, 1, 2], sizes) for sizes in ([5, 3, 4], [8, 2, 2]))
    assert scored(instance, within).cluster_excess(instance) == pytest.approx([0, 0], abs=1e-6)
    assert scored(instance, across).cluster_excess(instance) == pytest.approx([40, 40])
