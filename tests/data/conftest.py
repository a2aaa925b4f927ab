import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from districting.data import load
from districting.data.census import download
from tests.data import bureau
from tests.data.builders import tracts, write


class MockCensus(ThreadingHTTPServer):
    """Answers each request with `answer(handler)`, and keeps the paths that were asked for."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.closing = threading.Event()
        self.answer = lambda handler: handler.reply(404)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.answer(self)

    do_HEAD = do_GET

    def reply(self, status, body=b"", length=None, headers=()):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with MockCensus() as mock:
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.closing.set()
        mock.shutdown()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTRICTING_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(download, "FIRST_PAUSE_SECONDS", 0)
    return tmp_path / "cache"


@pytest.fixture
def join_text(tmp_path):
    """Load the six tracts with a population table of this content."""

    def join(content, **options):
        return load(tracts(), population=write(tmp_path / "people.csv", content), **options)

    return join


@pytest.fixture(scope="session")
def full_mirror(tmp_path_factory):
    bureau.fill(mirror := bureau.Mirror(tmp_path_factory.mktemp("mirror")))
    return mirror


@pytest.fixture
def mirror(full_mirror, cache, tmp_path, monkeypatch):
    """A folder with the invented Rhode Island of `bureau`, which a test may change."""
    folder = shutil.copytree(full_mirror.folder, tmp_path / "mirror")
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", str(folder))
    return bureau.Mirror(folder)
