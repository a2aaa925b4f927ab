import re
import sys
from pathlib import Path

import pytest

from districting.export.palette import LIGHT

CHECKOUT = Path(__file__).resolve().parents[2]
FILLS = [LIGHT.fill(index) for index in range(4)]
PAGES = {
    "": ("Valid plan", "main", FILLS),
    "compare": ("What changed", "b", FILLS),
    "data": ("Join report", "preview", LIGHT.ramp[1:2]),
    "method": ("Compact is not the same as fair", None, ()),
}


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_by_its_own_url_on_a_cold_server(driver, visit, page):
    """With DISTRICTING_TEST_COMMAND set, this checks an installed wheel."""
    text, name, colours = PAGES[page]
    with driver.serving({}) as url:
        visitor = visit(f"{url}/{page}?sample=new-york-8&k=4")
        visitor.sees(text, visitor.SOLVE_MS)
        if name:
            visitor.drew(*colours, name=name)
        assert visitor.page.get_by_test_id("stTopNavLink").filter(has_text="Compare").is_visible()
        visitor.page.goto("about:blank")


def test_streamlit_run_serves_the_same_private_dashboard(driver, visit, capfd):
    run = [sys.executable, "-m", "streamlit", "run", str(CHECKOUT / "app.py")]
    with driver.serving({}, [*run, "--server.headless=true", "--server.port"]) as url:
        visitor = visit(f"{url}/method")
        visitor.sees(PAGES["method"][0])
        # Streamlit names the machine's other addresses whenever it listens on them.
        assert re.findall(r"http://\S+", capfd.readouterr().out) == [url]
        visitor.page.goto("about:blank")


def test_iowa_is_compared_with_its_enacted_map_and_an_earlier_run(online, visit):
    visitor = visit(online + "/compare?state=IA&data=census2020&against=enacted")
    visitor.sees("would change district", visitor.SOLVE_MS)
    visitor.drew(*FILLS, name="a")
    visitor.drew(*FILLS, name="b")
    visitor.part("against").get_by_text("Earlier run").click()
    visitor.sees("Change a setting")
    visitor.nudge("alpha", "Left")
    visitor.sees("A · Refined · k = 4 · α = 1.75")
    visitor.sees("B · Refined · k = 4 · α = 2")
    visitor.sees("would change district")


def test_the_charts_are_drawn(offline, visit):
    visitor = visit(offline + "/?sample=new-york-8&k=4")
    visitor.solved()
    for tab, label in {"Deviations": "District", "Convergence and time": "Refine"}.items():
        visitor.page.get_by_role("tab", name=tab).click()
        visitor.page.get_by_test_id("stVegaLiteChart").get_by_text(label, exact=True).wait_for()
