"""The pages' behaviour, through Streamlit's own test runner and with no browser."""

import time

import geopandas as gpd
import numpy as np
import pytest
import shapely
from streamlit.testing.v1 import AppTest

from districting.dashboard import runs, server, session, visitors
from districting.dashboard.ensemble import sampling
from districting.dashboard.request import Request, Source, Upload, state_source
from districting.model.errors import InputError
from districting.model.parameters import Parameters

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_idle_proofs(monkeypatch):
    monkeypatch.setattr(runs, "IDLE_PROOF_SECONDS", 0)


@pytest.fixture(scope="module")
def precincts(tmp_path_factory):
    """Six squares in a row, of 100 people each. Democrats have 90 votes in two and 40 in four."""
    democratic = np.array([90, 90, 40, 40, 40, 40])
    frame = gpd.GeoDataFrame(
        {"id": list("abcdef"), "population": 100, "vap": 80, "vap_black": 20}
        | {"pre_20_dem_bid": democratic, "pre_20_rep_tru": 100 - democratic},
        geometry=shapely.box(np.arange(6), 0, np.arange(6) + 1, 1),
        crs=4326,
    )
    path = tmp_path_factory.mktemp("upload") / "precincts.geojson"
    frame.to_file(path)
    return Source(upload=Upload(path))


class Page:
    def __init__(self, source, parameters, name="map", **view):
        self.app = AppTest.from_file(server.SCRIPT, default_timeout=120)
        self.tab = session.Tab(visitors.new_token(), Request(source, parameters), view)
        self.app.session_state["tab"] = self.tab
        self.app.run()
        if name != "map":
            self.app.switch_page(session.page_path(name))
        self.settle()

    def settle(self):
        """Run the page until no job is shown as running."""
        for _ in range(1200):
            self.app.run()
            assert not self.app.exception
            if not any(button.label == "Cancel" for button in self.app.button):
                return
            time.sleep(0.1)
        raise TimeoutError

    @property
    def text(self):
        kinds = ("markdown", "caption", "warning", "error")
        shown = [element.value for kind in kinds for element in self.app.get(kind)]
        html = [element.proto.body for element in self.app.get("html")]
        return "\n".join(shown + html).replace("\\", "").replace("\u2060", "")

    def control(self, kind, label):
        return next(each for each in self.app.get(kind) if label in each.label.replace("\\", ""))

    def click(self, label):
        self.control("button", label).click()
        self.settle()

    def set(self, kind, label, value):
        self.control(kind, label).set_value(value)
        self.settle()


def test_a_failure_shows_the_closest_plan_as_not_valid_and_its_cure_is_a_button(precincts):
    page = Page(precincts, Parameters(4, epsilon=0.34))
    assert "Valid plan" in page.text
    page.set("number_input", "Percent from the ideal", 20.0)
    assert "Not a valid plan" in page.text and "No valid plan was found" in page.text
    assert "So far" not in page.text and "Try again" not in [b.label for b in page.app.button]
    page.click("Widen the tolerance to 34%")
    assert "Valid plan" in page.text and page.tab.request.parameters.epsilon > 1 / 3


def test_a_refusal_does_not_look_like_a_run(precincts):
    page = Page(precincts, Parameters(7))
    assert "No plan was drawn" in page.text and "So far" not in page.text


def test_the_tolerance_can_be_given_in_people_until_the_slider_moves(precincts):
    page = Page(precincts, Parameters(3))
    page.set("number_input", "Or people between", 1)
    assert "Balanced to 1 person" in page.text
    page.set("select_slider", "Population tolerance", 0.05)
    assert page.tab.request.parameters == Parameters(3, epsilon=0.05)


def test_votes_are_scored_and_chosen_totals_outlast_a_change_of_k(precincts):
    page = Page(precincts, Parameters(3))
    page.tab.details = page.app.session_state["details"] = "Race and votes"
    page.settle()
    # Wasted: Democrats 80 + 80 + 80, Republicans 20 + 20 + 20, of 600 votes.
    assert "Democrats 1, Republicans 2" in page.text
    assert "30.0% in favour of Republicans" in page.text
    assert (
        "Black alone, not Hispanic, voting age"
        in page.control("multiselect", "Totals by district").options
    )
    page.set("multiselect", "Totals by district", ["vap_black"])
    for k in (7, 2):
        page.set("number_input", "Number of districts", k)
    assert page.control("multiselect", "Totals by district").value == ["vap_black"]
    assert page.app.dataframe[0].value.iloc[0].tolist() == ["1", 60, "25.0%"]


def test_plans_with_different_numbers_of_districts_have_no_winner(precincts):
    page = Page(precincts, Parameters(2), "compare", against="run")
    assert "Change a setting" in page.app.info[0].value
    page.set("number_input", "Number of districts", 3)
    assert "A has 3 districts and B has 2" in page.text and "Better" not in page.text


def test_an_ensemble_is_kept_for_the_report_until_a_setting_changes(precincts, monkeypatch):
    page = Page(precincts, Parameters(2), "compare", against="ensemble", plans="1000")
    monkeypatch.setattr(session, "tab", lambda: page.tab)
    assert len(sampling.last_sample()) == 1000
    page.app.switch_page(session.page_path("map"))
    page.set("number_input", "Number of districts", 3)
    assert sampling.last_sample() is None


@pytest.fixture
def census(monkeypatch, census_url):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", census_url)


@pytest.mark.usefixtures("census")
def test_a_senate_is_compared_with_the_enacted_senate(monkeypatch):
    def missing(units, chamber, progress):
        raise InputError(f"No file of the {chamber}.")

    monkeypatch.setattr(runs, "enacted_plan", missing)
    senate = Parameters(21, epsilon=0.1, method="kmeans")
    page = Page(state_source("DE", "census2020"), senate, "compare")
    assert "The enacted state senate" in page.text and "No file of the senate." in page.text


@pytest.mark.usefixtures("census")
def test_an_enacted_plan_that_was_rounded_is_not_judged_until_it_is_changed():
    page = Page(state_source("HI", "census2020"), Parameters(2, epsilon=0.0001), "edit")
    page.click("The enacted plan")
    assert "rounded to tracts" in page.text and "Not judged" in page.text
    assert "Not valid" not in page.text
    page.click("Repair")
    assert "Valid plan" in page.text and "The repair moved" in page.text


def test_an_idle_page_raises_the_bound_and_leaves_the_plan(monkeypatch):
    page = Page(Source(sample="new-york-8"), Parameters(5))
    first = page.tab.shown
    monkeypatch.setattr(runs, "IDLE_PROOF_SECONDS", 2)
    monkeypatch.setattr(runs, "IDLE_AFTER_SECONDS", 0)
    page.settle()
    while runs.idle_proofs.is_busy:
        time.sleep(0.1)
    page.settle()
    assert page.tab.shown.plan is first.plan and page.tab.shown.lower_bound > first.lower_bound


def test_an_idle_proof_yields_to_a_new_request(monkeypatch, precincts):
    monkeypatch.setattr(runs, "IDLE_PROOF_SECONDS", 600)
    monkeypatch.setattr(runs, "IDLE_AFTER_SECONDS", 0)
    Page(Source(sample="new-york-8"), Parameters(5))
    assert runs.idle_proofs.is_busy
    Page(precincts, Parameters(2, seed=7))
    deadline = time.monotonic() + 30
    while runs.idle_proofs.is_busy and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not runs.idle_proofs.is_busy
