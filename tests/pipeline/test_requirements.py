"""Seats, sites, a mean deviation, homes, parents and nesting, checked here by plain sums."""

import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from districting import InputError, NoPlanError, load, save, score, solve
from districting.data.census.enacted import EnactedPlan
from districting.data.work import read_work, work_bytes
from districting.export.record import read_record
from districting.model.join_report import JoinReport, Note
from districting.model.parameters import SECOND, Parameters
from districting.model.work import Work
from districting.pipeline import nesting
from districting.pipeline.editing import judge_work, renamed, repair_work, score_work
from districting.pipeline.recorded import score_record
from districting.pipeline.requirements import read_requirements
from districting.pipeline.solving import draw
from districting.pipeline.starting import read_start
from districting.study.grid import Trial
from districting.study.rows import parameters_of
from districting.study.store import read_trials
from tests.maps import grid, grid_frame, grid_graph, pieces_of, rough_map

FIXTURES = Path(__file__).parents[1] / "fixtures"
PEOPLE = np.random.default_rng(0).integers(60, 140, (12, 12))
NEIGHBOURS = grid_graph(12, 12)[1]
HOMES = ["r00c00", "r00c02", "r02c00", "r11c11"]
SITES = pd.DataFrame(
    {
        "DISTRICT": ["Oak", "Elm", "Ash"],
        "CAPACITY": [200, 450.5, 300],
        "LONGITUDE": [-93.9, -93.5, -93.8],
        "LATITUDE": [41.9, 41.7, 41.5],
    }
)


@pytest.fixture(scope="module")
def units():
    frame = grid_frame(PEOPLE)
    frame["town"] = [f"t{row // 3}{column // 4}" for row in range(12) for column in range(12)]
    return load(frame)


def halves(units):
    return {unit: "north" if unit < "r04" else "south" for unit in units.ids}


def deviations(result):
    seats = result.scores.by_district.get("SEATS", pd.Series(1, range(result.parameters.k)))
    loads = np.bincount(result.plan.labels, result.units.population)
    return np.abs(loads / seats / (loads.sum() / seats.sum()) - 1)


def assert_sound(result, epsilon=0.05):
    assert deviations(result).max() <= epsilon
    assert pieces_of(NEIGHBOURS, result.plan.labels) == result.parameters.k


RULES = [
    {},
    {"splits": "few", "keep_whole": "town", "smooth": 0.5},
    {"lock": {"r05c05": "1", "r11c00": "2"}},
    {"cost": lambda districts: districts["perimeter"] / 100},
]


@pytest.mark.parametrize("rules", RULES)
def test_every_requirement_holds_at_once_with_each_kind_of_rule(units, rules):
    asked = {"seats": "4x1,1x2", "nest": 2, "mean_deviation": 0.01, "keep_apart": HOMES[1:]}
    result = solve(units, epsilon=0.05, **asked, **rules)
    assert_sound(result)
    assert_sound(result.parent)
    assert sorted(result.scores.by_district["SEATS"]) == [1, 1, 1, 1, 2]
    assert deviations(result).mean() <= 0.01
    assert result.assignment[HOMES[1:]].is_unique
    assert (result.parent.assignment.groupby(result.assignment).nunique() == 1).all()
    assert all(str(result.assignment[unit]) == d for unit, d in rules.get("lock", {}).items())
    assert result.lower_bound is None


@pytest.mark.parametrize("rules", RULES[:2])
def test_districts_stay_inside_a_parent_plan(units, rules):
    result = solve(units, seats="2x1,2x2", epsilon=0.05, within=halves(units), **rules)
    assert_sound(result)
    assert (pd.Series(halves(units)).groupby(result.assignment).nunique() == 1).all()


@pytest.mark.parametrize("least_change", [False, True])
@pytest.mark.parametrize("asked", ["within", "nest", "keep_apart", "seats"])
def test_a_start_is_made_to_meet_a_requirement(units, asked, least_change):
    stripes = {unit: str(int(unit[4:]) // 2 + 1) for unit in units.ids}
    values = {"within": halves(units), "nest": 3, "keep_apart": HOMES, "seats": "4x1,2x2"}
    settings = {asked: values[asked], "epsilon": 0.05}
    result = solve(units, start=stripes, least_change=least_change, **settings)
    assert_sound(result)
    assert score(units, result.assignment, **settings).valid


def test_a_range_is_in_people_per_seat(units):
    table = solve(units, seats="2x1,2x3", max_range=30).scores.by_district
    assert np.ptp(table["POPULATION"] / table["SEATS"]) <= 30


def test_distance_is_to_the_sites_and_zones_keep_their_names(units):
    result = solve(units, districts=SITES, epsilon=0.05)
    assert_sound(result)
    sites = load(SITES.assign(GEOID=SITES["DISTRICT"], population=1).drop(columns="CAPACITY"))
    points = pd.DataFrame(sites.points, sites.ids).loc[result.assignment].to_numpy()
    assert result.objective == pytest.approx(
        units.population @ ((units.points - points) ** 2).sum(1)
    )
    seats = result.scores.by_district.set_index("DISTRICT")["SEATS"]
    assert seats.to_dict() == {"Ash": 300, "Elm": 450.5, "Oak": 200}


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_nesting_copes_with_islands_and_enclaves(seed):
    result = solve(rough_map(seed), 4, nest=2, epsilon=0.1)
    assert result.valid
    assert result.parent.valid


@pytest.mark.parametrize("asked", [{"k": 6}, {"seats": "4x1,2x2"}])
def test_districts_are_joined_where_a_parent_cannot_be_divided(units, asked, monkeypatch):
    def undivided(*_):
        raise NoPlanError("No plan was found.")

    monkeypatch.setattr(nesting, "_parents_first", undivided)
    result = solve(units, nest=2, epsilon=0.1, **asked)
    assert result.valid and result.parent.valid
    assert any("drawn first and then joined" in note for note in result.stages.notes)


def test_a_scored_plan_is_judged_by_its_own_members(units):
    plan = pd.DataFrame({"GEOID": units.ids, "DISTRICT": list(halves(units).values())})
    assert not score(units, plan, epsilon=0.05).valid
    result = score(units, plan.assign(MEMBERS=1 + (plan["DISTRICT"] == "south")), epsilon=0.05)
    assert result.valid
    assert [row["SEATS"] for row in result.summary()["districts"]] == [1, 2]


def test_scoring_names_who_is_paired_and_what_does_not_nest(units):
    homes = pd.DataFrame({"NAME": ["Ann", "Bo", "Cy"], "lon": -93.97, "lat": [41.97, 41.9, 41.5]})
    result = score(units, halves(units), seats="1x1,1x2", epsilon=0.05, keep_apart=homes)
    assert result.summary()["paired"] == {"north": ["Ann", "Bo"]}
    assert not result.valid
    bands = {unit: "1324"[int(unit[1:3]) // 3] for unit in units.ids}
    problems = score(units, bands, epsilon=0.2, nest=2, within=halves(units)).validity.problems
    assert "District 3 is mostly in parent district south" in problems[0]
    assert "Parent district 1 (districts 1, 2) is in 2 pieces" in problems[1]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"k": 5, "seats": "2x1,2x2"}, "seats do not add up"),
        ({"k": 5, "nest": 2}, "seats do not add up"),
        ({"seats": "3x2", "nest": 3}, "seats do not add up"),
        ({"seats": "two"}, "as in 7x1"),
        ({"k": 3, "keep_apart": HOMES}, "4 homes cannot be kept apart in 3"),
        ({"k": 3, "keep_apart": HOMES[:1] * 2}, "are in one unit, r00c00"),
        ({"k": 3, "keep_apart": [*HOMES[:2], "r99c99"]}, "outside .*: home 3"),
        ({"k": 4, "keep_apart": HOMES, "lock": dict.fromkeys(HOMES[:2], 1)}, "locked in district"),
        ({"districts": SITES.assign(LATITUDE=[41.9, 45, 41.5])}, "site of district Elm is outside"),
        ({"districts": SITES.assign(CAPACITY=[1, 0, 1])}, "no number above 0 for district Elm"),
        ({"districts": SITES.drop(columns="LATITUDE")}, "no pair of coordinates"),
        ({"k": 4, "within": halves}, "north holds no whole number of seats"),
        ({"k": 3, "within": halves, "keep_apart": HOMES[:2]}, "north has 2 of the homes"),
        ({"k": 4, "nest": 2, "method": "spectral"}, "cannot follow --nest"),
    ],
)
def test_what_cannot_be_met_is_refused_with_its_cause(units, asked, cause):
    asked = {name: value(units) if callable(value) else value for name, value in asked.items()}
    with pytest.raises(InputError, match=cause):
        solve(units, epsilon=0.05, **asked)


def test_a_record_holds_what_was_read_and_draws_the_same_plan(units, tmp_path):
    result = solve(units, 6, epsilon=0.05, nest=2, keep_apart=HOMES[2:], within=halves(units))
    save(result, tmp_path)
    assert json.loads((tmp_path / "parent/summary.json").read_text())["valid"]
    stored = json.loads((tmp_path / "record.json").read_text())
    assert stored["version"] == 2  # A release refuses the parameters that it does not know.
    assert read_record(tmp_path / "record.json").parameters == result.parameters
    assert solve(units, **stored["parameters"]).assignment.equals(result.assignment)
    save(solve(units, 2), tmp_path)
    assert not (tmp_path / "parent").exists()


def test_stored_requirements_still_open():
    record = read_record(FIXTURES / "record-with-requirements/record.json")
    units = record.load()
    result = score_record(record, units, record.require_plan(units), record.parameters)
    assert result.valid
    assert set(result.validity.requirements) == {"mean_deviation", "keep_apart", "within", "nest"}
    (row,) = read_trials(FIXTURES / "sweep-v3")
    assert Trial(units, parameters_of(row)).id == row["trial"]


def test_saved_work_keeps_its_requirements_through_an_edit_and_a_repair(units, tmp_path):
    result = solve(units, districts=SITES, epsilon=0.05, keep_apart=HOMES[2:])
    work = Work.begun(units, result.parameters, read_start(units, None, result, None, None))
    work = renamed(work.assigned(work.labels == 2, 0), 1, "Yew").unlocked(work.labels >= 0)
    (tmp_path / "a.districting").write_bytes(work_bytes(work))
    work = read_work(tmp_path / "a.districting")
    assert not judge_work(work).valid
    table = score_work(repair_work(work)).districts.set_index("DISTRICT")
    assert table["SEATS"].to_dict() == {"Ash": 300, "Yew": 450.5, "Oak": 200}
    assert table["DEVIATION"].abs().max() <= 0.05


def test_released_settings_are_stored_as_they_were():
    assert tuple(Parameters(4, splits="few").to_json()) == SECOND


def exists(people, seats, epsilon, mean=1.0, homes=(), parents=None, nest=None):
    """By trying every labelling of a 2 × 4 grid."""
    neighbours, k = grid_graph(2, 4)[1], len(seats)
    plans = np.array(list(itertools.product(range(k), repeat=8)))
    loads = np.stack([(plans == d) @ people for d in range(k)], axis=1)
    off = np.abs(loads / seats / (people.sum() / sum(seats)) - 1)
    return any(
        pieces_of(neighbours, plan) == k
        and len(set(plan[list(homes)])) == len(homes)
        and (parents is None or len(set(zip(plan, parents, strict=True))) == k)
        and (nest is None or pieces_of(neighbours, plan // nest) == k // nest)
        for plan in plans[(off.max(axis=1) <= epsilon) & (off.mean(axis=1) <= mean)]
    )


@pytest.mark.parametrize("kind", ["seats", "sites", "mean", "homes", "within", "nest"])
def test_a_plan_is_found_exactly_where_brute_force_finds_one(kind):
    outcomes = set()
    for seed in range(8):
        rng = np.random.default_rng(seed)
        people, homes = rng.integers(10, 60, 8), rng.choice(8, 3, replace=False)
        units, parents = grid(people.reshape(2, 4)), np.arange(8) % 4 // 2
        sites = pd.DataFrame(units.lonlat[homes], columns=["LONGITUDE", "LATITUDE"])
        table = sites.assign(DISTRICT=list("abc"), SEATS=[1, 1.5, 2.2])
        within = dict(zip(units.ids, parents + 1, strict=True))
        seats, epsilon, asked, known = {
            "seats": ([1, 1, 2], 0.08, {"seats": "2x1,1x2"}, {}),
            "sites": ([1, 1.5, 2.2], 0.05, {"districts": table}, {}),
            "mean": ([1] * 3, 0.3, {"mean_deviation": 0.05}, {"mean": 0.05}),
            "homes": ([1] * 3, 0.2, {"keep_apart": units.ids[homes]}, {"homes": homes}),
            "within": ([1] * 4, 0.25, {"within": within}, {"parents": parents}),
            "nest": ([1] * 4, 0.2, {"nest": 2}, {"nest": 2}),
        }[kind]
        try:
            read = {name: asked.pop(name, None) for name in ("districts", "keep_apart", "within")}
            asked = read_requirements(units, **read) | asked
            parameters = Parameters(len(seats), epsilon=epsilon, **asked)
            found = draw(units, parameters, trial=bool(seed)).valid  # A trial does not polish.
        except (InputError, NoPlanError):
            found = False
        assert found == exists(people, seats, epsilon, **known), seed
        outcomes.add(found)
    assert outcomes == {True, False}


def test_homes_behind_a_narrow_neck_each_get_a_way_out():
    people = np.full((9, 16), 100.0)
    people[:, 9:] = np.nan
    people[3:6, 9:] = 1
    homes = ["r03c13", "r04c15", "r05c11"]
    assert solve(grid(people), 3, epsilon=0.05, keep_apart=homes).assignment[homes].is_unique


def test_an_enacted_plan_of_several_members_is_judged_by_its_chambers_seats():
    seats = np.array([3, 1, 2] * 4 + [1, 3, 1, 1])
    frame = grid_frame(1000 * seats[None]).assign(GEOID=[f"50001{n:04}00" for n in range(1, 17)])
    units, names = load(frame), tuple(map(str, range(1, 17)))
    report = JoinReport((Note("multi-member", "They are unequal by design.", "warning"),))
    result = score(units, EnactedPlan("the senate", units.ids, np.arange(16), names, report))
    assert result.valid
    assert result.districts["SEATS"].tolist() == seats.tolist()


def test_new_hampshires_house_says_that_overlaps_are_not_modelled(units):
    result = score(replace(units, source={"state": "NH"}), halves(units), seats="1x133,1x267")
    assert "not modelled" in result.account.main_caveats[0]
