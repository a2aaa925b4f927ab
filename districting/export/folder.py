"""Replacing a set of files in a folder: all of them, or none."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from districting.model.errors import InputError

STAGING_PREFIX = ".districting-"


def user_path(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises for "~nobody-known")


@contextmanager
def opened(folder: Path) -> Iterator[None]:
    """Make the folder and hold it against other writers. One that we made but left empty goes."""
    made: list[Path] = []
    try:
        with explained(folder, "Nothing there was changed."):
            made = [path for path in (folder, *folder.parents) if not path.exists()]
            folder.mkdir(parents=True, exist_ok=True)
            with _locked(folder):
                yield
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def explained(folder: Path, what_is_kept: str) -> Iterator[None]:
    """Turn a failure to write in the folder into a refusal."""
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"Cannot save to {folder}: a file is in the way. Name a folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot save to {folder}: {error.strerror or error}. {what_is_kept} "
            "Choose a folder that you can write to and that has room."
        ) from error


def require_writable(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder. Move it, or save somewhere else.")
    tempfile.TemporaryFile(dir=folder).close()


def replace_files(folder: Path, files: Mapping[str, bytes], remove: Iterable[str]) -> None:
    """Every old file leaves before a new one arrives, so not even a power cut mixes the two."""
    staging = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=folder))
    old = [name for name in (*remove, *files) if os.path.lexists(folder / name)]
    moves = [(folder / name, staging / f"old-{name}") for name in old]
    moves += [(staging / name, folder / name) for name in files]
    started: list[tuple[Path, Path]] = []
    try:
        for name, content in files.items():
            write_durably(staging / name, content)
        for source, target in moves:
            started.append((source, target))
            source.replace(target)
    except BaseException:
        # Should this fail too, the staging folder stays, with the old files in it.
        for source, target in reversed(started):
            if not os.path.lexists(source):
                target.replace(source)
        shutil.rmtree(staging, ignore_errors=True)
        raise
    shutil.rmtree(staging, ignore_errors=True)


def write_durably(path: Path, content: bytes, mode: str = "wb") -> None:
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock the folder itself, where the system can, so that no lock file is left behind."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
