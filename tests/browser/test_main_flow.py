import geopandas as gpd
import pytest

from districting import load
from districting.export.palette import LIGHT, district_colour

IOWA_PEOPLE = 3_190_369


def tune_look_and_download(visitor, folder):
    for slider, value in {"epsilon": "0.02", "alpha": "2.5", "phi": "0.1"}.items():
        visitor.nudge(slider)
        visitor.asked(**{slider: value})
    visitor.nudge("beta", "End")
    visitor.asked(beta="12")
    visitor.solved()
    visitor.sees("Valid plan")
    visitor.step("Activations")
    visitor.drew(LIGHT.accent)
    visitor.step("Clusters")
    visitor.drew(*map(district_colour, range(4)), LIGHT.land, least=5)
    visitor.step("Districts")
    visitor.drew(*map(LIGHT.fill, range(4)), LIGHT.outline, least=10)
    return gpd.read_file(visitor.download(visitor.part("shapefile").locator("button"), folder))


def test_iowa_from_the_picker_to_a_shapefile(online, visit, tmp_path):
    visitor = visit(online)
    visitor.choose("place", "Iowa")
    visitor.asked(state="IA", k="4")
    districts = tune_look_and_download(visitor, tmp_path)
    assert districts.DISTRICT.tolist() == [1, 2, 3, 4]
    assert districts.POPULATION.sum() == IOWA_PEOPLE


def test_a_sample_from_the_picker_to_a_shapefile(offline, visit, tmp_path):
    visitor = visit(offline)
    visitor.choose("place", "Sample: Eight New York")
    visitor.asked(sample="new-york-8", k="5")
    districts = tune_look_and_download(visitor, tmp_path)
    assert len(districts) == 5
    assert districts.POPULATION.sum() == pytest.approx(load(sample="new-york-8").total_population)


def test_with_no_network_a_sample_is_drawn_and_a_state_explains_itself(offline, visit):
    visitor = visit(offline)
    visitor.solved()
    visitor.drew(*map(LIGHT.fill, range(4)))
    visitor.choose("place", "Ohio")
    visitor.sees("use a local file")
    assert "Could not download" in visitor.page.get_by_test_id("stAlertContentError").inner_text()
    visitor.page.get_by_role("link", name="Use your own files").click()
    visitor.sees("Population table")
