import geopandas as gpd
import pytest

from districting import load
from districting.export.palette import LIGHT

IOWA_PEOPLE = 3_190_369
FILLS = [LIGHT.fill(index) for index in range(4)]


def on_screen(visitor, locator):
    box, window = locator.bounding_box(), visitor.page.viewport_size
    return box["y"] >= 0 and box["y"] + box["height"] <= window["height"]


def test_a_first_visit_needs_only_a_state_and_ends_in_a_shapefile_and_a_report(
    online, visit, tmp_path
):
    visitor = visit(online, maps=True)
    visitor.sees("draws compact political districts")
    visitor.asked(sample="new-york-8", splits="few", smooth="0.5")
    visitor.choose("first-state", "Iowa")
    visitor.asked(state="IA", k="4", epsilon="0.005", splits="few", smooth="0.5")
    visitor.sees("896 tracts")
    visitor.solved()
    visitor.sees("Valid plan")
    visitor.sees("further from their centres")
    visitor.drew(*FILLS, LIGHT.outline, least=10)
    for name in ("epsilon", "splits", "smooth", "alpha", "beta", "phi", "frame-main"):
        assert on_screen(visitor, visitor.part(name)), name

    visitor.step("Rules")
    visitor.sees("The rules moved")
    districts = gpd.read_file(visitor.download(visitor.button("Shapefile"), tmp_path))
    assert districts.DISTRICT.tolist() == [1, 2, 3, 4]
    assert districts.POPULATION.sum() == IOWA_PEOPLE
    report = visitor.download(visitor.button("Report"), tmp_path).read_text(encoding="utf-8")
    assert "Iowa: 4 districts" in report and "118th Congress" in report


def test_each_slider_shows_its_effect_and_back_undoes_it(online, visit, tmp_path):
    visitor = visit(online + "/?state=IA&data=census2020")
    visitor.solved()
    for slider, key, value, change, figure in [
        ("phi", "End", "0.95", "φ 0 → 0.95", "Candidate centres"),
        ("beta", "Right", "1", "β auto → 1", "Variables"),
        ("epsilon", "Right", "0.02", "ε 1% → 2%", "Largest deviation"),
        ("alpha", "Right", "2.5", "α 2 → 2.5", "Final plan"),
    ]:
        visitor.nudge(slider, key)
        visitor.asked(**{slider: value})
        visitor.sees(f"After {change}", visitor.SOLVE_MS)
        row = visitor.page.locator(".facts div, .pair figure").filter(has_text=figure)
        assert on_screen(visitor, row.locator(".was")), slider

    for slider, value, change in [
        ("alpha", "2", "α 2.5 → 2"),
        ("epsilon", "0.01", "ε 2% → 1%"),
        ("beta", "auto", "β 1 → auto"),
    ]:
        visitor.page.go_back()
        visitor.asked(**{slider: value})
        visitor.sees(f"After {change}")
    visitor.solved()  # Until the page is whole, Streamlit keeps the old slider too.
    assert visitor.part("beta").inner_text().count("auto")

    visitor.button("Use its plan").click()
    visitor.sees("Use the final plan")
    visitor.button("Export").click()
    assert '"spectral"' in visitor.download(visitor.button("Summary, JSON"), tmp_path).read_text()


# New Hampshire's 203 districts take minutes on a busy machine, and longer with rules.
@pytest.mark.parametrize(
    ("link", "k"), [("state=RI&splits=few&smooth=0.5", "75"), ("state=NH", "203")]
)
def test_one_click_on_house_gives_a_valid_plan(online, visit, link, k):
    visitor = visit(f"{online}/?data=census2020&{link}")
    visitor.part("chamber").get_by_text("House").click()
    visitor.asked(k=k, epsilon="0.05", level="block")
    visitor.solved()
    verdict = visitor.part("verdict").inner_text()
    assert verdict.startswith("Valid plan") and "Balanced within ±5%" in verdict
    assert visitor.query["k"] == k


def test_with_no_network_a_sample_is_drawn_and_a_state_explains_itself(offline, visit, tmp_path):
    visitor = visit(offline)
    visitor.solved()
    districts = gpd.read_file(visitor.download(visitor.button("Shapefile"), tmp_path))
    assert districts.POPULATION.sum() == pytest.approx(load(sample="new-york-8").total_population)
    visitor.choose("place", "Ohio")
    visitor.sees("use a local file")
    assert "Could not download" in visitor.page.get_by_test_id("stAlertContentError").inner_text()
    visitor.page.get_by_role("link", name="Use your own files").click()
    visitor.sees("Population table")
