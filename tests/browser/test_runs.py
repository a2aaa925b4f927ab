import pandas as pd

import districting

# HiGHS takes minutes over this relaxation, so the run is surely still going when a test acts.
SLOW = "/?sample=new-york-8&k=2&solver=highs"
# The bound at the root is several percent short here.
LOOSE = "/?sample=synthetic&k=5"


def assignment(visitor, folder):
    visitor.solved()
    visitor.button("Export").click()
    path = visitor.download(visitor.button("Assignment, CSV"), folder)
    visitor.page.keyboard.press("Escape")
    return pd.read_csv(path, dtype={"GEOID": str}).DISTRICT.tolist()


def test_a_slider_moved_mid_run_replaces_the_run(offline, visit, tmp_path):
    visitor = visit(offline + SLOW)
    visitor.sees("So far: Candidates", visitor.SOLVE_MS)
    visitor.nudge("phi", "End")
    visitor.asked(phi="0.95")
    units = districting.load(sample="new-york-8")
    expected = districting.solve(units, 2, phi=0.95, solver="highs")
    assert assignment(visitor, tmp_path) == expected.assignment.tolist()


def test_cancel_ends_only_that_visitors_run_and_a_reload_rejoins_it(offline, visit):
    first, second = visit(offline + SLOW), visit(offline + SLOW)
    for visitor in (first, second):
        visitor.sees("Drawing districts")
    first.button("Cancel").click()
    first.sees("Cancelled")
    second.page.wait_for_timeout(1000)
    assert second.part("running-map").is_visible()
    second.page.reload()
    second.button("Cancel").click()
    second.sees("Cancelled")
    first.button("Run again").click()
    first.button("Cancel").click()
    first.sees("Cancelled")


def test_a_shared_link_gives_the_same_plan(offline, visit, tmp_path):
    author = visit(offline + "/?sample=boston&k=3&seed=5&epsilon=0.033")
    author.nudge("alpha", "Left")
    author.asked(alpha="1.75")
    author.step("Balance")
    author.asked(stage="assignment")
    link = author.page.url
    units = districting.load(sample="boston")
    expected = districting.solve(units, 3, alpha=1.75, epsilon=0.033, seed=5).assignment.tolist()
    reader = visit(link)
    assert assignment(reader, tmp_path) == expected
    reader.sees("area, balanced")
    assert reader.page.url == link


def test_the_gap_tightens_live_and_a_reload_keeps_it(offline, visit, driver):
    visitor = visit(offline + LOOSE)
    visitor.solved()

    def gap():
        return float(visitor.page.locator(".figure").inner_text().split("%")[0])

    before = gap()
    visitor.button("Tighten the gap").click()
    driver.until(lambda: gap() < before, "the gap to shrink")
    # It may finish of its own accord at any moment.
    visitor.button("Stop and keep").evaluate_all("buttons => buttons[0]?.click()")
    visitor.sees("as it was before tightening")
    tightened = gap()
    visitor.page.reload()
    visitor.solved()
    assert gap() == tightened < before


def test_an_impossible_request_is_a_sentence_and_a_bad_link_is_named(offline, visit):
    visitor = visit(offline + "/?sample=boston&k=600&method=:red[x] **y** www.example.com :smile:")
    error = visitor.page.get_by_test_id("stAlertContentError").inner_text()
    assert "600" in error and "506" in error
    warning = visitor.page.get_by_test_id("stAlertContentWarning")
    assert ":red[x] **y** www.example.com :smile:" in warning.inner_text().replace("\u2060", "")
    assert warning.locator("a, strong").count() == 0
