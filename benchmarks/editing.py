"""An edit and a repair on Ohio's tracts, in real Chromium: `python -m benchmarks.editing`.

Times are taken as in `benchmarks.dashboard`: from the click to the last change of the map.
"""

from benchmarks.dashboard import QUIET_MS, STOPWATCH, Row, wait_for_map
from benchmarks.harness import prepare
from tests.browser.driver import SOLVE_MS, Visit, chromium, serving

# Each goes whole to a neighbouring district, which puts both out of balance.
COUNTIES = ("Ross County", "Hancock County", "Muskingum County", "Preble County", "Huron County")


def main() -> None:
    prepare()
    edits, repairs = [], []
    with serving({}) as url, chromium() as browser:
        visit = Visit(browser)
        visit.page.add_init_script(STOPWATCH)
        visit.page.goto(f"{url}/edit?state=OH&data=census2020&epsilon=0.005")
        visit.sees("Valid plan", SOLVE_MS)
        for county in COUNTIES:
            visit.choose("find", county)
            visit.sees("In district")
            wait_for_map(visit)
            edits.append(timed(visit, "Give", "Not valid"))
            repairs.append(timed(visit, "Repair", "The repair moved"))
    print("| Measure | Median | Worst | Times | Target | Met |\n|---|---|---|---|---|---|")
    print(Row("Ohio: an edit", edits, "s", 1))
    # The first also loads the repair's kernels, or compiles them after an install.
    print(Row("Ohio: the first repair", repairs[:1], "s"))
    print(Row("Ohio: a later repair", repairs[1:], "s", 3))


def timed(visit: Visit, button: str, outcome: str) -> float:
    visit.button(button).click()
    visit.sees(outcome, SOLVE_MS)
    visit.page.wait_for_timeout(QUIET_MS)
    return wait_for_map(visit)


if __name__ == "__main__":
    main()
