"""Retake the pictures of the dashboard: `python -m docs.images.retake`. It needs Chromium."""

from pathlib import Path

from benchmarks import harness
from districting.export.palette import LIGHT
from tests.browser.driver import Visit, chromium, serving

OHIO = "/?state=OH&data=census2020&epsilon=0.005&splits=few&smooth=0.5"
# For the fonts of the names, which load after the shapes.
SETTLE_MS = 4000

harness.prepare()
with serving({}) as url, chromium() as browser:
    visit = Visit(browser)
    visit.page.goto(url + OHIO)
    visit.solved()
    visit.drew(LIGHT.fill(0), LIGHT.outline)
    visit.page.wait_for_timeout(SETTLE_MS)
    visit.page.screenshot(path=Path(__file__).with_name("dashboard.png"))

    visit.button("Layers").click()
    visit.page.get_by_text("Four panels").click()
    visit.asked(panels="1")
    visit.page.keyboard.press("Escape")
    visit.drew(LIGHT.accent, name="activations")
    visit.drew(LIGHT.fill(0), name="centres")
    visit.page.wait_for_timeout(SETTLE_MS)
    visit.part("stage-view").screenshot(path=Path(__file__).with_name("stages.png"))
