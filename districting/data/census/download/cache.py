"""The folder of downloaded files, which several processes can share.

Each server's files are in a folder of their own, with a server.json that names it. Each file has
its SHA-256 beside it, and one that does not match is fetched again. Version 1 kept all files in one
folder and recorded no server; they are still read.
"""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, Timeout
from platformdirs import user_cache_path

from districting.data.errors import DownloadError
from districting.model.errors import InputError

CACHE_VERSION = 2
SERVER_FILE = "server.json"
VERSION_FILE = "census-cache-version"
SECONDS_BETWEEN_WAIT_REPORTS = 0.5


def cache_folder() -> Path:
    chosen = os.environ.get("DISTRICTING_CACHE")
    return Path(chosen).expanduser() if chosen else user_cache_path("districting")


def find(name: str, servers: Sequence[str]) -> Path | None:
    """A whole copy from one of these servers, or else one in a cache of version 1."""
    _check_version()
    folders = [*map(_server_folder, servers), cache_folder() / "census"]
    return next((folder / name for folder in folders if _is_whole(folder / name)), None)


def find_from_any_server(name: str) -> Path | None:
    return next(filter(_is_whole, sorted(cache_folder().glob(f"servers/*/{name}"))), None)


def server_of(path: Path) -> str | None:
    """Where a cached file came from, if that was recorded."""
    try:
        return str(json.loads(path.with_name(SERVER_FILE).read_bytes())["server"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def recorded_digest(path: Path) -> str:
    """A cached file's SHA-256, without reading it again."""
    return _digest_path(path).read_text()


def store(
    name: str, servers: Sequence[str], write: Callable[[Path], str], on_wait: Callable[[], None]
) -> Path:
    """Add the file `name`. `write` makes it at a scratch path, and says which server it used."""
    folder = cache_folder()
    try:
        with _acquire(folder / "locks" / f"{name}.lock", on_wait):
            if added_meanwhile := find(name, servers):
                return added_meanwhile
            for left_by_a_crash in folder.glob(f"{name}.*.part"):
                left_by_a_crash.unlink()
            with scratch_file(folder / name) as scratch:
                path = _prepare_folder(write(scratch)) / name
                digest = _digest(scratch)
                scratch.replace(path)
            _publish(_digest_path(path), digest)
            return path
    except OSError as error:
        raise DownloadError(
            f"Cannot write to the cache folder {folder}: {error.strerror or error}. "
            "Set DISTRICTING_CACHE to a folder that you can write to."
        ) from None


def forget(path: Path) -> None:
    """Have a file fetched again the next time that it is needed."""
    path.unlink(missing_ok=True)
    _digest_path(path).unlink(missing_ok=True)


@contextmanager
def scratch_file(beside: Path) -> Iterator[Path]:
    """A path to write at and then rename, so that no other process sees half a file."""
    scratch = beside.with_name(f"{beside.name}.{uuid.uuid4().hex}.part")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


def _server_folder(server: str) -> Path:
    readable = re.sub(r"[^A-Za-z0-9.]+", "-", server.rpartition("://")[2])[-40:].strip("-.")
    digest = hashlib.sha256(os.fsencode(server)).hexdigest()[:8]
    return cache_folder() / "servers" / f"{readable}-{digest}"


def _prepare_folder(server: str) -> Path:
    folder = _server_folder(server)
    folder.mkdir(parents=True, exist_ok=True)
    _publish(
        folder / SERVER_FILE, json.dumps({"version": CACHE_VERSION, "server": server}).encode()
    )
    return folder


def _check_version() -> None:
    """Version 2 leaves this marker as it is, so that the first release can share the folder."""
    folder = cache_folder()
    try:
        version = int((folder / VERSION_FILE).read_bytes())
    except (OSError, ValueError):
        return
    if version > CACHE_VERSION:
        raise InputError(
            f"The cache in {folder} has version {version}, from a newer release of districting. "
            "Upgrade, or set DISTRICTING_CACHE to another folder."
        )


def _acquire(path: Path, on_wait: Callable[[], None]) -> AcquireReturnProxy:
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    while True:
        try:
            return lock.acquire(timeout=SECONDS_BETWEEN_WAIT_REPORTS)
        except Timeout:
            on_wait()


def _publish(path: Path, content: bytes) -> None:
    with scratch_file(path) as scratch:
        scratch.write_bytes(content)
        scratch.replace(path)


def _is_whole(path: Path) -> bool:
    try:
        return _digest_path(path).read_bytes() == _digest(path)
    except OSError:
        return False


def _digest_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest().encode()
