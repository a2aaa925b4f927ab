import copy
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse import issparse
from scipy.spatial.distance import cdist

from districting import Cancelled, NoPlanError, load, solve
from districting.solver.runtime import threads
from districting.solver.runtime.cache import clear_stage_cache
from tests.maps import grid, grid_frame, rough_map

WATER = np.nan


@pytest.fixture(scope="module")
def boston():
    return load(sample="boston")


def pieces_by_land_mass(units, labels):
    """From the shapes alone: the most pieces that any district has on any one land mass."""
    lands = shapely.get_parts(shapely.union_all(units.shapes))
    land_of = shapely.STRtree(lands).nearest(shapely.point_on_surface(units.shapes))
    groups = pd.Series(units.shapes).groupby([labels, land_of])
    return max(len(shapely.get_parts(shapely.union_all(group))) for _, group in groups)


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 24))]
)
def test_rough_maps_get_a_valid_plan_or_an_honest_failure(seed):
    units, k, epsilon = rough_map(seed), 2 + seed % 5, (0.02, 0.1)[seed % 3 > 0]
    try:
        result = solve(units, k, epsilon=epsilon, alpha=(1, 1.5, 2)[seed % 3], seed=seed)
    except NoPlanError as failure:
        assert "exists." in str(failure), "a plan may be missing only where there is none"
        return
    labels = result.plan.labels
    loads = np.bincount(labels, units.population)
    assert result.valid
    assert len(loads) == k
    assert np.abs(loads / loads.mean() - 1).max() <= epsilon + 1e-12
    assert pieces_by_land_mass(units, labels) == 1
    assert result.lower_bound <= result.objective


@pytest.mark.parametrize("method", ["refined", "spectral", "kmeans"])
def test_the_objective_is_measured_from_each_districts_best_unit(boston, method):
    result = solve(boston, 4, alpha=1.5, method=method)
    expected = 0
    for district in range(4):
        own = result.plan.labels == district
        expected += (
            cdist(boston.points[own], boston.points[own]) ** 1.5 @ boston.population[own]
        ).min()
    assert result.objective == pytest.approx(expected)
    assert result.validity.balanced
    assert (result.stages.relaxation is None) == (method == "kmeans")


def test_an_even_grid_falls_into_quarters_numbered_from_the_north_west():
    labels = solve(grid(np.ones((6, 6))), 4, epsilon=0).plan.labels.reshape(6, 6)
    assert (labels[:3, :3] == 0).all()
    assert (labels[3:, 3:] == 3).all()


def test_a_district_goes_round_water_that_it_cannot_cross():
    population = np.ones((12, 5))
    population[:11, 2] = WATER
    population[11, 2] = 0
    units = grid(population)
    result = solve(units, 3, epsilon=0.01)
    assert result.valid
    assert result.objective > solve(replace(units, adjacency=None), 3).objective


@pytest.mark.parametrize("method", ["refined", "spectral", "kmeans"])
@pytest.mark.parametrize("k", [1, 9])
def test_one_district_and_one_for_each_unit_have_no_gap(k, method):
    result = solve(grid(np.ones((3, 3))), k, method=method)
    assert result.valid
    assert result.gap == pytest.approx(0, abs=1e-12)


def test_units_at_one_spot_are_shared_out():
    units = grid(np.ones((4, 4)))
    result = solve(replace(units, lonlat=units.lonlat * 0, shapes=None, adjacency=None), 4)
    assert result.valid
    assert result.objective == 0


def test_a_geodataframe_will_do_for_units():
    assert len(solve(grid_frame(np.ones((4, 4))), 2).districts) == 2


@pytest.mark.slow
def test_the_plan_is_the_same_whatever_ran_before_and_on_any_number_of_cores(monkeypatch):
    units, plans = load(sample="synthetic"), []
    for cores, before in ((1, None), (3, {"phi": 0.6, "beta": 6}), (2, {"epsilon": 0.03})):
        clear_stage_cache()
        monkeypatch.setattr(threads, "_chosen_count", cores)
        if before:
            solve(units, 20, **({"epsilon": 0.02, "seed": 5} | before))
        result = solve(units, 20, epsilon=0.02, seed=5)
        plans.append((result.plan.labels.tolist(), result.lower_bound))
    assert plans[0] == plans[1] == plans[2]


@pytest.mark.slow
def test_solves_on_several_threads_do_not_disturb_each_other(boston):
    clear_stage_cache()
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda k: solve(boston, k).objective, (3, 4, 5)))
    clear_stage_cache()
    assert together == [solve(boston, k).objective for k in (3, 4, 5)]


def test_beta_and_phi_are_honoured_in_the_papers_stages(boston):
    stages = solve(boston, 6, beta=4, phi=0.5, method="spectral").stages
    pruning, centres = stages.pruning, stages.selection.centres
    reach = dict(zip(pruning.candidates, pruning.reach_km, strict=True))
    own_centres = centres[stages.assignment.labels]
    km = np.linalg.norm(boston.points - boston.points[own_centres], axis=1)
    assert (km <= [reach[centre] for centre in own_centres]).all()


@pytest.mark.parametrize("pruning", [{"beta": 1}, {"phi": 0.999}])
def test_harsh_pruning_stops_the_papers_method_but_not_the_refined_one(boston, pruning):
    with pytest.raises(NoPlanError, match=r"Use (automatic β|[βφ] = \d)"):
        solve(boston, 6, method="spectral", **pruning)
    result = solve(boston, 6, **pruning)
    assert result.valid
    assert result.stages.assignment is None
    assert "stopped early" in result.stages.notes[0]
    assert result.lower_bound == solve(boston, 6).lower_bound


def test_progress_brings_the_stages_as_they_finish(boston):
    reports = []
    solve(boston, 5, progress=reports.append)
    first = {report.stage: report for report in reversed(reports)}
    assert list(dict.fromkeys(r.stage for r in reports)) == [
        "prune",
        "relax",
        "select",
        "assign",
        "refine",
        "bound",
        "check",
    ]
    assert first["relax"].stages.pruning and not first["relax"].stages.relaxation
    assert first["refine"].stages.assignment
    assert all(0 <= report.fraction <= 1 for report in reports if report.fraction is not None)


@pytest.mark.parametrize(
    ("stage", "solver"), [("relax", "native"), ("relax", "highs"), ("refine", "native")]
)
def test_a_solve_can_be_cancelled(boston, stage, solver):
    stop = threading.Event()
    clear_stage_cache()

    def watch(report):
        if report.stage == stage:
            threading.Timer(0.02, stop.set).start()

    with pytest.raises(Cancelled):
        solve(boston, 7, solver=solver, progress=watch, stop=stop)


def test_changing_a_results_arrays_cannot_change_the_next_solve():
    units = grid(np.arange(1, 31).reshape(5, 6))
    first = solve(units, 3, epsilon=0.1)
    expected = copy.deepcopy((first.plan.labels, first.stages.relaxation.y, first.lower_bound))
    stages = first.stages
    for part in (
        first.plan,
        stages.pruning,
        stages.relaxation,
        stages.selection,
        stages.assignment,
    ):
        for value in vars(part).values():
            array = value.data if issparse(value) else value
            if isinstance(array, np.ndarray) and array.flags.writeable:
                array[...] = 0
    again = solve(units, 3, epsilon=0.1)
    np.testing.assert_equal(
        (again.plan.labels, again.stages.relaxation.y, again.lower_bound), expected
    )
