import re
import sys
from functools import partial
from pathlib import Path

import numpy as np

from districting.export.palette import LIGHT

CHECKOUT = Path(__file__).resolve().parents[2]
FILLS = [LIGHT.fill(index) for index in range(4)]
# The first is not the default page, which is the one that a cold server finds unaided.
PAGES = {
    "compare": ("What changed", "b", FILLS),
    "": ("Valid plan", "main", FILLS),
    "data": ("Join report", "preview", LIGHT.ramp[1:2]),
    "method": ("Compact is not the same as fair", None, ()),
}


def test_each_page_opens_by_its_own_url_on_a_cold_server(driver, visit):
    """With DISTRICTING_TEST_COMMAND set, this checks an installed wheel."""
    with driver.serving({}) as url:
        visitor = visit("about:blank")
        for page, (text, name, colours) in PAGES.items():
            visitor.page.goto(f"{url}/{page}?sample=boston&k=4")
            visitor.sees(text, visitor.SOLVE_MS)
            if name:
                visitor.drew(*colours, name=name)
            assert visitor.page.get_by_test_id("stTopNavLink").filter(has_text="Map").is_visible()
        visitor.page.goto("about:blank")


def test_streamlit_run_serves_the_same_private_dashboard(driver, visit, capfd):
    run = [sys.executable, "-m", "streamlit", "run", str(CHECKOUT / "app.py")]
    with driver.serving({}, [*run, "--server.headless=true", "--server.port"]) as url:
        visitor = visit(f"{url}/method")
        visitor.sees(PAGES["method"][0])
        # Streamlit names the machine's other addresses whenever it listens on them.
        assert re.findall(r"http://\S+", capfd.readouterr().out) == [url]
        visitor.page.goto("about:blank")


def test_iowa_is_compared_with_its_enacted_map_which_fills_a_phone(online, visit, driver):
    visitor = visit(online + "/compare?state=IA&data=census2020&against=enacted", size=(390, 800))
    visitor.sees("would change district", visitor.SOLVE_MS)

    def fills_its_frame(name):
        pixels = visitor.pixels(name)
        on_land = (np.abs(pixels - pixels[10, 10]).max(axis=2) > 8)[60:-60].any(axis=0)
        return len(on_land) > 300 and 0.8 < on_land.mean() < 0.97

    for name in "ab":
        visitor.drew(*FILLS, name=name)
        driver.until(partial(fills_its_frame, name), "the map to fit its frame")
    assert visitor.button("Report").inner_text().strip() == "Report"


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
