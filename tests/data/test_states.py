import subprocess
import sys

import pytest

from districting import InputError
from districting.data.census.datasets import DATASETS, DEFAULT_DATA, find_dataset
from districting.data.census.states import STATES, chamber_preset, find_state, seats

FIFTY = [state for state in STATES if state.abbreviation not in ("DC", "PR")]


@pytest.mark.parametrize("text", ["New Mexico", " new-mexico ", "nm", "N.M.", "35", 35])
def test_a_state_is_found_however_it_is_written(text):
    assert find_state(text).name == "New Mexico"


def test_a_fips_code_may_lack_its_zero():
    assert find_state(6).abbreviation == "CA"


def test_a_misspelt_state_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean Pennsylvania"):
        find_state("Pensylvania")


@pytest.mark.parametrize("data", ["acs2017", "census2020", None])
def test_the_house_has_435_seats_in_each_decade(data):
    assert len(FIFTY) == 50
    assert sum(seats(state, data=data) for state in FIFTY) == 435


def test_seats_follow_the_decade_of_the_data():
    assert [seats("CA", data=data) for data in ("acs2019", "acs2020")] == [53, 52]
    assert [seats("WY", "house", data) for data in ("acs2017", "acs2024")] == [60, 62]


def test_districts_times_their_members_give_the_5413_state_representatives():
    members = {"AZ": 2, "ID": 2, "MD": 3, "NJ": 2, "ND": 2, "SD": 2, "WA": 2}
    assert sum((state.house or 0) * members.get(state.abbreviation, 1) for state in FIFTY) == 5413


def test_a_chamber_has_its_tolerance_and_the_level_that_it_needs():
    presets = [chamber_preset(*chamber) for chamber in (("IA",), ("OH", "house"), ("RI", "house"))]
    found = [(preset.k, preset.epsilon, preset.level) for preset in presets]
    assert found == [(4, 0.005, "tract"), (99, 0.05, "tract"), (75, 0.05, "block")]


def test_nebraska_has_no_house():
    with pytest.raises(InputError, match="only one chamber"):
        seats("NE", "house")


def test_the_default_data_is_listed_first_and_needs_no_key():
    assert next(iter(DATASETS)) == DEFAULT_DATA
    assert not find_dataset(None).needs_key


def test_unknown_data_is_refused_with_the_choices():
    with pytest.raises(InputError, match="census2020"):
        find_dataset("acs1999")


def test_the_lists_import_nothing_heavy():
    code = (
        "import sys, districting.data.census.states, districting.data.samples;"
        "import districting.data.errors;"
        "assert not {'numpy', 'pandas', 'requests'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
