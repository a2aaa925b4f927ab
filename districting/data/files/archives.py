"""Opening users' paths, folders and archives within stated limits."""

import gzip
import os
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from districting.data.files.limits import LARGEST_FILE, MOST_MEMBERS, too_large
from districting.data.phrases import quote
from districting.model.errors import InputError

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_MAGIC = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Folder:
    """The files of a folder or of a zip, which formats in several parts are read from."""

    members: list[str]
    open: Callable[[str], IO[bytes]]

    def copy(self, member: str, target: Path) -> Path:
        with self.open(member) as file, target.open("wb") as copy:
            shutil.copyfileobj(file, copy, _CHUNK_BYTES)
        return target


def local_file(source: str | os.PathLike[str]) -> Path:
    """An existing file or folder. URLs and GDAL's virtual paths are neither."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or a data frame, not a {type(source).__name__}.")
    if re.match(r"\w{2,}:/|/vsi", os.fspath(source)):
        raise InputError(f"{quote(source)} is not a local file. Download it, and give its path.")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for "~$lock.xlsx")
    if not os.fspath(source) or not os.path.exists(path):  # noqa: PTH110 (long names raise too)
        raise InputError(f"There is no file {os.fspath(source)!r}. Check the path.")
    return path


def first_bytes(path: Path, name: str) -> bytes:
    """The start of a file, which tells its format whatever its name is."""
    if not path.is_file():
        raise InputError(f"{name} is not a file. Give the path of the file itself.")
    if path.stat().st_size > LARGEST_FILE:
        raise too_large(name)
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check its permissions.") from None
    if not start:
        raise InputError(f"{name} is empty. Download or save it again.")
    return start


def check_archive(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a hostile archive from its index alone. `zipfile` stops at each declared size."""
    members = archive.infolist()
    if sum(member.file_size for member in members) > LARGEST_FILE or len(members) > MOST_MEMBERS:
        raise too_large(name)
    for member in members:
        path = member.filename.replace("\\", "/")
        escapes = ".." in path.split("/") or re.match(r"/|\w:", path)
        if escapes or stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(
                f"{name} is unsafe: {quote(path)} is a link or points outside the archive's "
                "folder. Zip the files themselves."
            )
        # The other methods unpack a whole chunk at once, however large it turns out.
        plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & 1 or not plain:
            raise InputError(
                f"{name} has a password or an unusual compression. Unzip it, or zip it plainly."
            )


@contextmanager
def open_archive(path: Path, name: str = "") -> Iterator[zipfile.ZipFile]:
    name = name or quote(path.name)
    try:
        with zipfile.ZipFile(path) as archive:
            check_archive(archive, name)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError):
        raise InputError(f"{name} is a damaged or cut-off zip. Download or zip it again.") from None


def open_folder(path: Path) -> Folder:
    names = sorted(file.name for file in path.iterdir() if not file.name.startswith("."))

    def open_member(member: str) -> IO[bytes]:
        if (path / member).stat().st_size > LARGEST_FILE:
            raise too_large(quote(member))
        return (path / member).open("rb")

    return Folder(names, open_member)


def gunzip(path: Path, target: Path, name: str) -> Path:
    """A gzip file does not declare its size reliably, so it is counted while it unpacks."""
    try:
        with gzip.open(path) as packed, target.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                if file.tell() + len(chunk) > LARGEST_FILE:
                    raise too_large(name)
                file.write(chunk)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{name} is a damaged or cut-off gzip file. Download it again.") from None
    return target


def zip_folder(archive: zipfile.ZipFile) -> Folder:
    """The archive's files, without the hidden copies that macOS adds."""
    names = sorted(
        name
        for name in archive.namelist()
        if not name.endswith("/")
        and "__MACOSX" not in name
        and not PurePosixPath(name).name.startswith(".")
    )
    return Folder(names, archive.open)
