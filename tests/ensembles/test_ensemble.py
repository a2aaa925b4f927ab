from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from districting import InputError, NoPlanError, ensemble, score
from districting.ensembles import charts
from districting.ensembles import sample as samples
from districting.ensembles.design import design_for
from districting.ensembles.drawing import chains_of
from districting.ensembles.report import report_page
from districting.model.parameters import KINDS, ORIGINAL, Parameters
from districting.scores import validity
from districting.scores.votes import score_votes
from districting.solver.runtime.control import Control
from tests.plans import as_points, grid, result_of, units_of

NAMES = ("1", "2", "3", "4")


@pytest.fixture(scope="module")
def sample(town):
    return ensemble(town, 4, plans=2400, epsilon=0.05)


@pytest.mark.parametrize("options", [{}, {"splits": "few"}, {"sampler": "reversible"}])
def test_every_plan_is_valid_and_scored_as_one_plan_is(town, options):
    drawn = ensemble(town, 4, plans=12, chains=3, epsilon=0.05, **options)
    assert drawn.scores.chain.tolist() == [0, 1, 2] * 4
    for i, row in drawn.scores.iterrows():
        result = result_of(town, drawn.assignment(i).to_numpy() - 1, epsilon=0.05)
        totals, scores = result.totals(), result.scores
        votes = score_votes(totals.ndv, totals.nrv)
        assert result.valid and row.seats == votes.seats[0]
        for name in drawn.scores.columns.drop(["plan", "chain", "seats"]):
            assert row[name] == pytest.approx(vars(scores).get(name, vars(votes).get(name)))
        shares = drawn.summary.values["share_vap_black"][i]
        assert shares == pytest.approx(np.sort(totals.vap_black / totals.vap))
        assert drawn.totals("vap").loc[i].tolist() == totals.vap.tolist()


def test_few_keeps_to_k_less_one_splits(town, sample):
    few = ensemble(town, 4, plans=400, epsilon=0.05, splits="few")
    assert few.scores.county_splits.max() <= 3 < sample.scores.county_splits.median()
    assert "at most 3 county splits" in few.summary.sampled


def test_overlapping_polygons_are_scored_but_cannot_be_kept_whole(town, tmp_path):
    cells = town.shapes.reshape(12, 12)
    shapes = [shapely.union_all(cells[a : a + 7, a : a + 7]) for a in (0, 4)]
    path = tmp_path / "communities.geojson"
    gpd.GeoDataFrame({"name": ["a", "b"]}, geometry=shapes, crs=4326).to_file(path)
    drawn = ensemble(town, 4, plans=8, epsilon=0.05, keep_whole=str(path))
    for i, splits in enumerate(drawn.scores.communities_splits):
        plan = drawn.assignment(i).to_numpy().reshape(12, 12)
        assert splits == sum(len(np.unique(plan[a : a + 7, a : a + 7])) - 1 for a in (0, 4))
    with pytest.raises(InputError, match="that overlap"):
        ensemble(town, 4, splits="few", keep_whole=str(path))


def test_chains_start_from_different_valid_plans(town):
    parameters = Parameters(12, epsilon=0.02)
    starts = [chain.start(Control()) for chain in chains_of(town, design_for(parameters))]
    names = [str(name) for name in range(12)]
    assert all(validity.check(town, start, names, parameters).valid for start in starts)
    assert len({tuple(pd.factorize(start)[0]) for start in starts}) == 8


def test_an_island_goes_with_its_link():
    boxes = [shapely.box(x, y, x + 1, y + 1) for x in range(3) for y in range(3)]
    units = units_of([*boxes, shapely.box(5, 0, 6, 1)], links=[(6, 9)])
    drawn = ensemble(units, 2, plans=16, epsilon=0)
    assert all(drawn.assignment(i).iloc[[6, 9]].nunique() == 1 for i in range(16))
    assert drawn.scores.county_splits.isna().all() and "nearest shore" in report_page(drawn.summary)


def test_cracking_is_an_outlier_and_a_sampled_plan_is_not(town, sample):
    row, column = np.divmod(np.arange(144), 12)
    wedges = np.argsort(np.argsort(np.arctan2(row + 0.5, column + 0.5))) // 36 + 1
    cracked = sample.place(dict(zip(town.ids, wedges, strict=True)))
    assert {"votes", "share_vap_black"} <= set(cracked.outliers)
    assert cracked.verdict.startswith("This plan is an outlier in votes")
    assert sample.place(sample.assignment(0)).outliers == ()
    flagged = [sample.place(sample.assignment(i)).table.outlier for i in range(0, 2400, 60)]
    assert np.mean(flagged) < 0.05


@pytest.mark.parametrize("options", [{"plans": 20}, {"plans": 80}, {"plans": 900, "chains": 1}])
def test_there_is_no_verdict_until_the_chains_agree(town, sample, options):
    early = ensemble(town, 4, epsilon=0.05, plan=sample.assignment(0), **options)
    assert not early.converged and early.placement.outliers is None
    page = report_page(early.summary, early.placement)
    assert "No verdict" in page and "Ordinary:" not in page and "Outlier:" not in page


def test_a_plan_that_cannot_be_compared_gets_no_verdict(town, sample):
    assert "leaves out" in sample.place(sample.assignment(0).iloc[1:]).verdict
    with pytest.raises(InputError, match="Sample with -k 3"):
        sample.place(sample.assignment(0).clip(upper=3))
    mixed = score(town, sample.assignment(0), seats="2x1,2x2")
    with pytest.raises(InputError, match="different numbers of members"):
        sample.place(mixed)


def test_seats_are_those_of_the_party_named_first(town, sample):
    other = ensemble(town, 4, plans=16, epsilon=0.05, votes=("nrv", "ndv"))
    won = other.totals("nrv") > other.totals(town.extras.ndv.set_axis(town.ids)[::-1])
    assert other.scores.seats.tolist() == won.sum(axis=1).tolist()
    assert other.summary.measures[0].label == "Seats won by Republicans"


def test_a_large_sample_is_summarised_in_part_and_scored_in_full(town, sample, monkeypatch):
    monkeypatch.setattr(samples, "MOST_SUMMARISED", 100)
    large = ensemble(town, 4, plans=400, epsilon=0.05)
    assert len(large.summary.values["seats"]) == 104 and "evenly spaced" in large.summary.method[-1]
    pd.testing.assert_frame_equal(large.scores, sample.scores[:400])


@pytest.mark.parametrize(
    "criteria",
    [{"smooth": 0.5}, {"splits": "fewest"}, {"max_range": 9}, {"lock": {}}, {"cost": print}],
)
def test_a_criterion_that_cannot_be_sampled_is_refused(town, criteria):
    with pytest.raises(InputError, match=f"cannot follow --{next(iter(criteria))[:3]}"):
        ensemble(town, 4, **criteria)


def test_any_later_parameter_is_refused_until_the_sampler_knows_it():
    for name in set(KINDS) - {*ORIGINAL, "keep_whole"}:
        object.__setattr__(parameters := Parameters(4), name, "something")
        with pytest.raises(InputError, match="cannot follow"):
            design_for(parameters)


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        (as_points, {}, "only points"),
        (replace, {"k": 1}, "only one plan"),
        (replace, {"k": 200}, "too few for 200"),
        (replace, {"k": 140}, "more than a district may"),
        (replace, {"plans": 0}, "plans must be"),
        (replace, {"sampler": "reversible", "splits": "few"}, "known only with no preference"),
        (lambda units: replace(units, counties=None), {"splits": "few"}, "count"),
    ],
)
def test_bad_requests_are_refused(town, change, options, complaint):
    with pytest.raises(InputError, match=complaint):
        ensemble(change(town), **{"k": 4} | options)


def test_no_balanced_start_names_the_nearest():
    with pytest.raises(NoPlanError, match="within 12%"):
        ensemble(grid(3, 3), 2)
    assert len(ensemble(grid(3, 3), 2, plans=8, epsilon=0.12)) == 8


def test_users_text_stays_text_in_the_report(town):
    extras = town.extras.rename(columns={"ndv": "<b>a", "nrv": '"><i>'})
    named = replace(town, name="<script>", extras=extras)
    page = report_page(ensemble(named, 4, plans=8, epsilon=0.05, votes=("<b>a", '"><i>')).summary)
    assert "&lt;b&gt;a" in page and not any(tag in page for tag in ("<script>", "<b>a", "<i>"))


def test_a_measure_that_differs_only_by_rounding_has_one_bar(sample):
    measure = next(each for each in sample.summary.measures if each.name == "efficiency_gap")
    chart = charts._histogram(measure, 0.288 + 1e-12 * np.arange(5), 0.288)
    assert chart.count("of the sample") == 1
