import os
import re
import sys
from functools import partial
from pathlib import Path

from districting.export.palette import LIGHT

CHECKOUT = Path(__file__).resolve().parents[2]
FILLS = [LIGHT.fill(index) for index in range(4)]
PAGES = {
    "Map": "Valid plan",
    "Edit": "from the drawn plan",
    "Trade-off": "What the rules cost",
    "Experiments": "Every combination",
    "Data": "Join report",
    "Method": "Compact is not the same as fair",
}


def test_a_cold_server_opens_a_page_by_its_own_url_and_then_all_the_others(driver, visit):
    """With DISTRICTING_TEST_COMMAND set, this checks an installed wheel."""
    with driver.serving({}) as url:
        # Not the default page, which is the one that a cold server finds unaided.
        visitor = visit(f"{url}/compare?sample=boston&k=4")
        visitor.sees("What changed", visitor.SOLVE_MS)
        for page, text in PAGES.items():
            visitor.go_to(page)
            visitor.sees(text)
        visitor.page.goto("about:blank")


def test_streamlit_run_is_private_and_draws_when_the_basemap_fails(driver, visit, capfd):
    run = [sys.executable, "-m", "streamlit", "run", str(CHECKOUT / "app.py")]
    # The tests' Census server, which has nothing.
    style = os.environ["DISTRICTING_CENSUS_URL"] + "/style.json"
    command = [*run, "--server.headless=true", "--server.port"]
    with driver.serving({"DISTRICTING_BASEMAP": style}, command) as url:
        visitor = visit("about:blank", maps=True)
        with visitor.page.expect_request(style):
            visitor.page.goto(url + "/data?sample=boston")
        visitor.canvas("preview").scroll_into_view_if_needed()
        driver.until(lambda: visitor.land("preview").mean() > 0.15, "the map")
        # Streamlit names the machine's other addresses whenever it listens on them.
        assert re.findall(r"http://(\S+):", capfd.readouterr().out) in (
            ["localhost"],
            ["127.0.0.1"],
        )
        visitor.page.goto("about:blank")


def test_iowa_is_compared_with_its_enacted_map_which_fills_a_phone(online, visit, driver):
    visitor = visit(
        online + "/compare?state=IA&data=census2020&against=enacted", maps=True, size=(390, 800)
    )
    visitor.sees("would change district", visitor.SOLVE_MS)

    def fills_its_frame(name):
        on_land = visitor.land(name)[60:-60].any(axis=0)
        return len(on_land) > 300 and 0.8 < on_land.mean() < 0.97

    for name in "ab":
        visitor.drew(*FILLS, name=name)
        driver.until(partial(fills_its_frame, name), "the map to fit its frame")
    assert visitor.button("Report").inner_text().strip() == "Report"
    assert visitor.part("against").get_by_text("Uploaded plan").bounding_box()["x"] < 300


def test_the_trade_off_fills_in_and_a_point_or_a_plan_opens_on_the_map(offline, visit):
    visitor = visit(offline + "/tradeoff?sample=new-york-8&k=3")
    visitor.page.locator(".option img").nth(8).wait_for(timeout=visitor.SOLVE_MS)
    visitor.settle()
    points = visitor.part("tradeoff-roundness").locator("path[aria-label*='Plan: Any splits']")
    points.last.click(force=True)
    visitor.asked(smooth="1")
    visitor.solved()
    visitor.go_to("Trade-off")
    visitor.button("Fewest splits, smooth 0.5").click()
    visitor.asked(splits="fewest", smooth="0.5")
    visitor.solved()
    for tab, label in {"Deviations": "District", "Convergence and time": "Refine"}.items():
        visitor.page.get_by_role("tab", name=tab).click()
        visitor.page.get_by_test_id("stVegaLiteChart").get_by_text(label, exact=True).wait_for()
