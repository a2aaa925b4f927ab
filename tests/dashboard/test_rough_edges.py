"""Cures as buttons, what carries over to another state, and what Edit and a sweep must say."""

from dataclasses import replace
from pathlib import Path

import pytest

from districting.dashboard import presets, session, visitors
from districting.dashboard.editing import selection
from districting.dashboard.experiments.chart import trials_chart
from districting.dashboard.maps.deck import BACKDROP
from districting.dashboard.request import Request, sample_source, state_source
from districting.dashboard.text import cure_in_words, message
from districting.model.errors import InputError
from districting.model.parameters import Parameters
from districting.study.frame import frame_of
from districting.study.store import read_trials
from tests.dashboard.test_pages import Page, no_idle_proofs  # noqa: F401

IOWA = Request(state_source("IA", "census2020"), Parameters(4, epsilon=0.005))


@pytest.mark.parametrize(
    "text",
    [
        "Utah has a newer map, for the 120th Congress: --congress 120.",
        "It failed. Utah has the same districts with --congress 118 or 119.",
        "Use the native solver (--solver native), a lower β or a higher φ.",
        "Use tracts (--level tract), or Census blocks (--level block --data census2020).",
    ],
)
def test_a_message_names_no_flag_and_says_nothing_twice(text):
    assert not set("-(“") & set(message(text))


def test_a_setting_that_a_message_names_is_a_button_unless_it_is_set_or_disabled():
    error = InputError("Use the native solver (--solver native) or --solver highs.")
    cures = presets.cures_for(error, presets.changed(IOWA, {"solver": "gurobi"}))
    assert list(map(cure_in_words, cures)) == ["Use the native solver", "Use HiGHS"]
    assert len(presets.cures_for(error, presets.changed(IOWA, {"solver": "highs"}))) == 1
    assert presets.cures_named("Try --splits few.", IOWA)[0].changes == {"splits": "few"}
    assert not presets.cures_named("Try --splits few.", presets.changed(IOWA, {"method": "kmeans"}))


@pytest.mark.parametrize("changes", [{"k": 48, "epsilon": 0.05}, {"level": "county"}])
def test_another_states_congress_has_neither_a_legislatures_tolerance_nor_counties(changes):
    ohio = presets.with_state(presets.changed(IOWA, changes), "OH")
    assert ohio == Request(replace(IOWA.source, state="OH"), replace(IOWA.parameters, k=15))


@pytest.mark.parametrize(
    ("typed", "found"),
    [("Webster", 1), ("dona ana", 1), ("o'brien county", 1), ("We", 2), ("?", 0)],
)
def test_a_county_is_found_by_its_everyday_name(typed, found):
    names = "Webster County", "Webster Groves County", "Doña Ana County", "O'Brien County"
    assert len(selection.counties_named(typed, names)) == found


def test_a_sweep_charts_plans_that_are_not_valid_apart():
    frame = frame_of(read_trials(Path(__file__).parents[1] / "fixtures" / "sweep-v1"))
    frame = frame[frame["status"] == "ok"]
    chart = trials_chart(frame.assign(valid=frame.index == frame.index[0]), "seconds", "beta")
    assert chart.data["Plan"].tolist() == ["Valid"] + ["Not valid"] * (len(frame) - 1)
    assert chart.to_dict()["encoding"]["fillOpacity"]["field"] == "Plan"


@pytest.mark.slow
def test_least_change_in_a_link_is_cured_by_a_button():
    page = Page(sample_source("synthetic"), Parameters(2, least_change=True))
    assert "Only the Edit page" in page.text and "--least" not in page.text
    page.click("Draw a new plan")
    assert "Valid plan" in page.text


@pytest.mark.slow
def test_give_tells_of_locked_units_and_the_map_page_of_edits():
    page = Page(sample_source("synthetic"), Parameters(2), "edit")
    editor = visitors.visitor_with(page.tab.token).editor
    history = editor.history
    first, second = (history.work.labels == 0).nonzero()[0][:2].tolist()
    for unit in (first, BACKDROP, None):
        selection.clicked(editor, history, unit)
    assert history.selection.nonzero()[0].tolist() == [first]
    page.settle()
    page.click("Lock")
    for unit in (first, second):
        selection.clicked(editor, history, unit)
    page.settle()
    page.click("Give")
    assert history.work.labels[[first, second]].tolist() == [0, 1]
    assert "1 locked unit did not move" in page.text
    page.app.switch_page(session.page_path("map"))
    page.settle()
    assert any("Your edits" in link.proto.label for link in page.app.get("page_link"))


def test_a_criterion_that_stops_the_drawing_can_be_left_out():
    asked = presets.changed(IOWA, {"nest": 3, "mean_deviation": 0.01})

    def left_out(text, **when):
        return [cure.changes for cure in presets.cures_for(InputError(text), asked, **when)]

    assert left_out("Change --nest.", drawing=True) == [{"nest": None}]
    assert left_out("It cannot be.", drawing=True) == [{"mean_deviation": None}, {"nest": None}]
    assert left_out("The file is damaged.") == []


@pytest.mark.slow
def test_a_number_among_the_criteria_can_be_cleared_and_a_district_found_by_name():
    page = Page(sample_source("new-york-8"), Parameters(4, epsilon=0.05, nest=2), "edit")
    page.click("Clear")
    assert page.tab.request.parameters.nest is None
    page.set("selectbox", "Find a county", "District 3")
    assert "In district 3" in page.text and page.control("button", "Lock district")
