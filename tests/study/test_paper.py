import pandas as pd
import pytest

from districting.data.census.states import STATES
from districting.model.errors import InputError
from districting.study.paper import INSTANCES, paper_place
from districting.study.recipe import make_recipe


def test_the_preset_is_49_instances_by_108_settings_from_acs_2017():
    recipe = make_recipe({"preset": "paper"})
    assert sum(len(place.ks) for place in recipe.places) == 49
    assert len(recipe.grid.settings(2)) == 108 and len(recipe.grid) == 3 * 108
    assert {place.source["data"] for place in recipe.places} == {"acs2017"}


def test_the_instances_are_those_of_the_published_trials(shared):
    published = pd.read_csv(shared / "reference" / "paper_results.csv")
    ours = {(state, k) for state, ks in INSTANCES.items() for k in ks}
    assert ours == set(zip(published["state"], published["k"], strict=True))
    assert set(INSTANCES) <= {state.abbreviation for state in STATES}


@pytest.mark.parametrize("name", ["19.csv", "ia.geojson", "Iowa.zip"])
def test_a_states_file_is_found_by_any_of_its_names(tmp_path, name):
    (tmp_path / name).touch()
    place = paper_place("Iowa", tmp_path)
    assert (place.source, place.ks, place.name) == ({"units": str(tmp_path / name)}, (4,), "Iowa")


def test_a_folder_without_a_state_says_which_file_it_needs(tmp_path):
    with pytest.raises(InputError, match=r"no file for Iowa.*19\.csv"):
        paper_place("IA", tmp_path)
