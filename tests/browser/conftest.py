"""Without Playwright or a browser, each test here skips with the reason."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely

ELSEWHERE = re.compile(r"^https?://(?!localhost:|127\.0\.0\.1:)")
# Without a graphics card, a map takes 9 s to draw, half that without smooth edges, and 1 s blank.
ROUGH_MAPS = """
const getContext = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
  return getContext.call(this, kind, { ...options, antialias: false });
};
"""
BLANK_MAPS = """
for (const name of ["drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced"])
  WebGL2RenderingContext.prototype[name] = () => {};
"""


@pytest.fixture(scope="session")
def driver():
    pytest.importorskip("playwright", reason="needs Playwright: pip install playwright")
    from tests.browser import driver

    if driver.find_chromium() is None:
        pytest.skip("needs chromium on PATH, or its path in DISTRICTING_TEST_BROWSER")
    return driver


# Playwright keeps an event loop running on this thread, so it must not outlive these tests.
@pytest.fixture(scope="module")
def browser(driver):
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def offline(driver, tmp_path_factory):
    """A dashboard with an empty cache, whose Census server has nothing."""
    with driver.serving({"DISTRICTING_CACHE": str(tmp_path_factory.mktemp("cache"))}) as url:
        yield url


@pytest.fixture(scope="session")
def online(driver, census_url, tmp_path_factory):
    cache = str(tmp_path_factory.mktemp("cache"))
    with driver.serving({"DISTRICTING_CACHE": cache, "DISTRICTING_CENSUS_URL": census_url}) as url:
        yield url


@pytest.fixture
def visit(driver, browser):
    """Opens a URL as a new visitor, whose maps are blank unless the test asks for `maps`.

    Nothing may be asked of another machine, and no script may fail.
    """
    visits, faults = [], []

    def note_if_elsewhere(request):
        if ELSEWHERE.match(request.url):
            faults.append(request.url)

    def open_page(url, maps=False, **options):
        visitor = driver.Visit(browser, reduced_motion="reduce", **options)
        visitor.context.add_init_script(ROUGH_MAPS if maps else BLANK_MAPS)
        visitor.context.on("request", note_if_elsewhere)
        visitor.page.on("pageerror", faults.append)
        visits.append(visitor)
        visitor.page.goto(url)
        return visitor

    yield open_page
    for visitor in visits:
        faults += visitor.page.get_by_text("Something went wrong").all_inner_texts()
        visitor.context.close()
    assert not faults


@pytest.fixture
def wards(tmp_path):
    """Sixty-four squares with 6,400 people in 2020 and half as many in 2010."""
    west, south = np.divmod(np.arange(64), 8) / np.float64(100)
    frame = gpd.GeoDataFrame(
        {"id": [f"w{i}" for i in range(64)], "pop2010": 50, "pop2020": 100},
        geometry=shapely.box(west, 50 + south, west + 0.01, 50.01 + south),
        crs=4326,
    )
    path = tmp_path / "secret wards.geojson"
    frame.to_file(path)
    return path
