"""The dashboard's payload and latency in real Chromium: `python -m benchmarks.dashboard [OHIO]`.

It uses the 2020 counts, from the same place as the other benchmarks.
A time runs from the click or key press to the last change of the map's pixels, on the browser's
own clock. Without a graphics card, drawing shares the cores with the solver.
"""

import os
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from playwright.sync_api import Browser, expect

from benchmarks import harness
from districting.dashboard.maps.steps import STEPS
from tests.browser.driver import SOLVE_MS, Visit, chromium, serving

ROUNDS = 2
# The map counts as finished when it has not changed for this long.
QUIET_MS = 1500

# Notes the time of the last input, and of the last frame that deck.gl finished drawing.
STOPWATCH = """
window.times = { input: 0, drawn: 0 };
for (const type of ["pointerup", "keydown"])
  addEventListener(type, (event) => (times.input = event.timeStamp), true);
let waiting = false;
for (const name of ["drawElements", "drawElementsInstanced", "drawArraysInstanced"]) {
  const draw = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...parts) {
    draw.apply(this, parts);
    if (waiting) return;
    waiting = true;
    queueMicrotask(() => {
      // Reading a pixel waits until everything before it is really drawn.
      this.readPixels(0, 0, 1, 1, this.RGBA, this.UNSIGNED_BYTE, new Uint8Array(4));
      window.onFrame?.(this);
      times.drawn = performance.now();
      waiting = false;
    });
  };
}
"""
# Notes when the stage that is asked for is first on the screen with new contents. A run that ends
# with the same picture has arrived when its verdict is back.
ARRIVALS = """
let shown = null, running = false;
const arrive = () => times.arrived > times.input || (times.arrived = performance.now());
window.onFrame = (gl) => {
  const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
  const pixels = new Uint32Array(width * height);
  gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(pixels.buffer));
  const [before, sentence] = [shown, document.querySelector("[class*='st-key-sentence']")];
  shown = pixels.reduce((sum, pixel) => (sum * 31 + pixel) | 0);
  if (shown !== before && !sentence.innerText.startsWith("So far")) arrive();
};
setInterval(() => {
  const ended = document.querySelector("[class*='st-key-verdict']") !== null;
  if (ended && running) (times.ended = performance.now()), arrive();
  running = !ended;
}, 20);
"""
FIRST_VISITS_RULES = "&splits=few&smooth=0.5"


@dataclass(frozen=True)
class Row:
    measure: str
    values: list[float]
    unit: str
    target: float | None = None

    def __str__(self) -> str:
        median, worst = statistics.median(self.values), max(self.values)
        verdict = "" if self.target is None else "yes" if worst < self.target else "**no**"
        target = "" if self.target is None else f"{self.target:g} {self.unit}"
        figures = f"{median:.2f} {self.unit} | {worst:.2f} {self.unit} | {len(self.values)}"
        return f"| {self.measure} | {figures} | {target} | {verdict} |"


def main() -> None:
    harness.prepare()
    with serving({}) as url, chromium() as browser:
        rows = [
            row
            for part in (iowa, ohio, california)
            if harness.chosen([part.__name__.upper()])
            for row in part(browser, url)
        ]
    print(f"\n1366 × 768, {os.cpu_count()} cores, basemap off.\n")
    print("| Measure | Median | Worst | Times | Target | Met |\n|---|---|---|---|---|---|")
    print("\n".join(map(str, rows)))


def iowa(browser: Browser, url: str) -> list[Row]:
    visit = opened(browser, url, "IA")
    visit.solved()
    wait_for_map(visit)
    stages = stage_changes(visit)
    moves = [("epsilon", "Right"), ("alpha", "Left"), ("phi", "Right"), ("alpha", "Left")]
    fresh = [slider_move(visit, *move) for move in moves]
    back = {"Left": "Right", "Right": "Left"}
    kept = [slider_move(visit, slider, back[way]) for slider, way in reversed(moves)]
    visit.context.close()
    return [
        Row("Iowa: change of stage", stages, "s", 0.5),
        Row("Iowa: slider move to the new plan", fresh, "s", 3),
        Row("Iowa: slider move to an earlier plan", kept, "s"),
    ]


def ohio(browser: Browser, url: str) -> list[Row]:
    """With the rules that the dashboard opens with. No setting is asked for twice."""
    visit, rows, ends = opened(browser, url, "OH", FIRST_VISITS_RULES), [], []
    visit.page.evaluate(f"() => {{{ARRIVALS}}}")
    visit.solved()
    wait_for_map(visit)
    for step, target in (("activations", 1.5), ("clusters", 1.5), ("districts", 3)):
        timed(visit, partial(visit.step, STEPS[step].title))
        firsts = []
        for slider, way in (("phi", "Right"), ("epsilon", "Right"), ("alpha", "Left")):
            visit.nudge(slider, way)
            visit.page.wait_for_function("times.ended > times.input", polling=200)
            visit.page.wait_for_timeout(QUIET_MS)
            times = visit.page.evaluate("times")
            firsts.append((times["arrived"] - times["input"]) / 1000)
            ends.append((times["ended"] - times["input"]) / 1000)
            print(f"{step}, {slider}: {firsts[-1]:.2f} s, finished in {ends[-1]:.2f} s", flush=True)
        rows.append(Row(f"Ohio: slider move to the first new {step}", firsts, "s", target))
    visit.context.close()
    return [*rows, Row("Ohio: slider move to the finished plan", ends, "s")]


def california(browser: Browser, url: str) -> list[Row]:
    visit = opened(browser, url, "CA")
    visit.sees("Drawing districts", SOLVE_MS)
    answers = answers_while_solving(visit)
    timed(visit, visit.solved)
    stages = stage_changes(visit)
    visit.context.close()
    payloads = [payload(browser, url, step) for step in ("candidates", "activations", "districts")]
    return [
        Row("California: first view of a stage, before compression", payloads, "MB", 6),
        Row("California: change of stage", stages, "s", 1.5),
        Row("California: the server's answer to a click while it solves", answers, "s"),
    ]


def opened(browser: Browser, url: str, state: str, more: str = "") -> Visit:
    visit = Visit(browser)
    visit.page.add_init_script(STOPWATCH)
    visit.page.goto(f"{url}/?state={state}&data=census2020{more}")
    return visit


def wait_for_map(visit: Visit) -> float:
    """Seconds from the last input to the finished map."""
    quiet = f"times.drawn > times.input && performance.now() - times.drawn > {QUIET_MS}"
    visit.page.wait_for_function(quiet, polling=200)
    return visit.page.evaluate("(times.drawn - times.input) / 1000")


def timed(visit: Visit, act: Callable[[], None]) -> float:
    act()
    visit.page.wait_for_timeout(QUIET_MS)
    visit.solved()
    visit.page.wait_for_timeout(QUIET_MS)
    return wait_for_map(visit)


def stage_changes(visit: Visit) -> list[float]:
    # With no rules, their stage is the same picture as the last.
    titles = [step.title for name, step in STEPS.items() if name != "rules"] * ROUNDS
    return [timed(visit, partial(visit.step, title)) for title in titles]


def slider_move(visit: Visit, slider: str, direction: str) -> float:
    return timed(visit, partial(visit.nudge, slider, direction))


def answers_while_solving(visit: Visit) -> list[float]:
    """From a click on the stepper until the server has put that stage in the URL."""
    seconds: list[float] = []
    for name in ["population", "districts"] * ROUNDS:
        # Always end on the districts, where the changes of stage start from.
        if name == "population" and seconds and not visit.part("running-map").count():
            break
        visit.step(STEPS[name].title)
        arrived = f"location.search.includes('stage={name}') && performance.now() - times.input"
        seconds.append(visit.page.wait_for_function(arrived, polling=20).json_value() / 1000)
        visit.page.wait_for_timeout(1000)
    return seconds


def payload(browser: Browser, url: str, step: str) -> float:
    """Megabytes of map data and of every message to a new visitor, for a plan that is kept."""
    visit, sizes = Visit(browser), []
    visit.page.add_init_script(STOPWATCH)
    visit.page.on("websocket", lambda s: s.on("framereceived", lambda f: sizes.append(len(f))))
    visit.page.goto(f"{url}/?state=CA&data=census2020&stage={step}")
    visit.solved()
    expect(visit.canvas()).to_be_visible()
    wait_for_map(visit)
    sizes += visit.page.evaluate(
        "performance.getEntriesByType('resource')"
        ".filter((entry) => entry.name.includes('/map-data/'))"
        ".map((entry) => entry.decodedBodySize)"
    )
    visit.context.close()
    return sum(sizes) / 1e6


if __name__ == "__main__":
    main()
