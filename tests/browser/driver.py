"""A dashboard server and a browser to drive it, for the tests and the benchmark."""

import io
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from districting.export.palette import Colour

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    # WebGL without a graphics card.
    "--enable-unsafe-swiftshader",
    "--disable-gpu-rasterization",
]
# Only a failing test waits so long. A busy machine may be compiling the solver meanwhile.
SOLVE_MS = 900_000
WAIT_MS = 180_000


def find_chromium() -> str | None:
    names = [os.environ.get("DISTRICTING_TEST_BROWSER"), "chromium", "chromium-browser"]
    return next(filter(None, map(shutil.which, filter(None, [*names, "google-chrome"]))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=WAIT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


def app_command() -> list[str]:
    """DISTRICTING_TEST_COMMAND names another environment's `districting`, to check a wheel."""
    other = os.environ.get("DISTRICTING_TEST_COMMAND")
    command = shlex.split(other) if other else [sys.executable, "-m", "districting"]
    return [*command, "app", "--no-browser", "--port"]


@contextmanager
def serving(settings: Mapping[str, str], command: Sequence[str] | None = None) -> Iterator[str]:
    """Start `command`, which ends with its flag for the port, in an empty folder. Gives the URL."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # An idle proof would take a core from the browser, and change figures that tests read.
    quiet = {"DISTRICTING_BASEMAP": "off", "DISTRICTING_IDLE_PROOF_SECONDS": "0"}
    environment = {**os.environ, **quiet, **settings}
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*(command or app_command()), str(port)]
        server = subprocess.Popen(arguments, cwd=folder, env=environment)
        try:
            until(lambda: server.poll() is not None or _answers(port), "the server to start")
            if server.poll() is not None:
                raise RuntimeError(f"The server ended with status {server.returncode}.")
            yield f"http://localhost:{port}"
        finally:
            server.terminate()
            try:
                server.wait(10)
            except subprocess.TimeoutExpired:
                server.kill()


def until(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + WAIT_MS / 1000
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}.")
        time.sleep(0.1)


def _answers(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


class Visit:
    """One visitor, with their own cookies."""

    SOLVE_MS = SOLVE_MS

    def __init__(self, browser: Browser, size: tuple[int, int] = (1366, 768), **options: Any):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.context.set_default_timeout(WAIT_MS)
        self.page: Page = self.context.new_page()

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def part(self, key: str) -> Locator:
        return self.page.locator(f".st-key-{key}, [class*='st-key-{key}--']")

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name).filter(visible=True)

    def sees(self, text: str, timeout: float = WAIT_MS) -> None:
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible(
            timeout=timeout
        )

    def settle(self) -> None:
        """Wait for the server to finish its answer."""
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def asked(self, **query: str) -> None:
        """Wait until the URL carries these values, and the page has caught up with them."""
        self.page.wait_for_function(
            "q => Object.entries(q).every(([k, v]) => new URL(location).searchParams.get(k) === v)",
            arg=query,
        )
        self.settle()

    def solved(self) -> None:
        expect(self.part("verdict")).to_be_visible(timeout=SOLVE_MS)
        self.settle()

    def go_to(self, page: str) -> None:
        self.page.get_by_test_id("stTopNavLink").filter(has_text=page).click()

    def scripted(self) -> None:
        """Wait for the page's own script. It replaces `pushState`, which shows that it has run."""
        self.page.wait_for_function("String(history.pushState).includes('samePage')")
        self.settle()

    def go_to_on_phone(self, page: str) -> None:
        """By the sidebar, which the page's script must then close."""
        self.scripted()
        self.page.get_by_test_id("stExpandSidebarButton").click()
        self.page.get_by_test_id("stSidebarNavLink").filter(has_text=page).click()
        expect(self.page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")

    def choose(self, key: str, text: str) -> None:
        field = self.part(key).locator("input")
        field.click()
        field.fill(text)
        self.page.get_by_role("option", name=text).first.click()

    def nudge(self, slider: str, key: str = "Right") -> None:
        self.part(slider).get_by_role("slider").press(key if key == "End" else f"Arrow{key}")

    def step(self, title: str) -> None:
        self.part("stage").get_by_text(title).click()

    def upload(self, purpose: str, *paths: Path) -> None:
        self.part(f"upload-{purpose}").locator("input[type=file]").set_input_files(paths)

    def download(self, button: Locator, folder: Path) -> Path:
        with self.page.expect_download() as started:
            button.click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def canvas(self, name: str = "main") -> Locator:
        return self.part(f"frame-{name}").locator("canvas").first

    def pixels(self, name: str = "main") -> np.ndarray:
        """(height, width, 3) what is on the screen where the map is."""
        box = self.canvas(name).bounding_box()
        shot = self.page.screenshot(clip=box)
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    def land(self, name: str = "main") -> np.ndarray:
        """(height, width) which of the map's pixels are not its background."""
        pixels = self.pixels(name)
        return np.abs(pixels - pixels[10, 10]).max(axis=2) > 8

    def land_at_rest(self, name: str = "main") -> np.ndarray:
        """As `land`, once the map has stopped moving."""
        seen = [self.land(name)]

        def is_still() -> bool:
            seen.append(self.land(name))
            return len(seen) > 2 and all(np.array_equal(seen[-1], each) for each in seen[-3:])

        until(is_still, "the map to come to rest")
        return seen[-1]

    def drew(self, *colours: Colour, name: str = "main", least: int = 30) -> None:
        """Wait until each colour covers at least so many of the map's pixels."""

        def all_there() -> bool:
            # Each time, since the canvas is replaced when the map is fitted to the window.
            self.canvas(name).evaluate("canvas => canvas.scrollIntoViewIfNeeded()")
            pixels = self.pixels(name)
            return all(count_of(colour, pixels) >= least for colour in colours)

        until(all_there, f"the map to show {colours}")


def count_of(colour: Colour, pixels: np.ndarray) -> int:
    return int((np.abs(pixels - colour).max(axis=2) <= 2).sum())
