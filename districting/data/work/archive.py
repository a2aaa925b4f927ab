"""The zip that holds saved work: one JSON document, and arrays of plain little-endian numbers.

Members are read into memory by name. Nothing is unpacked to disk, unpickled or run.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from districting.data.files.limits import LARGEST_FILE

DOCUMENT = "work.json"
# Texas's blocks need about half of this. Parsed, JSON takes ten times its size or more.
LARGEST_DOCUMENT = 200_000_000
_TYPES = {"float64": "<f8", "int64": "<i8"}


def pack(document: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> bytes:
    members = {DOCUMENT: json.dumps(document, allow_nan=False, separators=(",", ":")).encode()}
    for name, array in arrays.items():
        kind = "float64" if array.dtype.kind == "f" else "int64"
        members[f"{name}.{kind}"] = array.astype(_TYPES[kind]).tobytes()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            # With no date, the same work gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


class Archive:
    """Its methods raise KeyError or ValueError for a member that is missing or does not fit."""

    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        if sum(member.file_size for member in file.infolist()) > LARGEST_FILE:
            raise ValueError(f"it unpacks to more than {LARGEST_FILE / 1e9:g} GB")

    def document(self) -> Any:
        return json.loads(self._read(DOCUMENT, LARGEST_DOCUMENT))

    def has(self, name: str) -> bool:
        return any(f"{name}.{kind}" in self._file.NameToInfo for kind in _TYPES)

    def floats(self, name: str, *shape: int, missing: bool = False) -> NDArray[np.float64]:
        array = self._array(name, "float64", shape)
        if not (missing or np.isfinite(array).all()):
            raise ValueError(f"its {name} are not all numbers")
        return array

    def integers(self, name: str, *shape: int, below: int) -> NDArray[np.int64]:
        array = self._array(name, "int64", shape)
        if ((array < 0) | (array >= below)).any():
            raise ValueError(f"its {name} are out of range")
        return array

    def _array(self, name: str, kind: str, shape: tuple[int, ...]) -> NDArray[Any]:
        content = self._read(f"{name}.{kind}", LARGEST_FILE)
        try:
            return np.frombuffer(content, _TYPES[kind]).reshape(shape).astype(kind)
        except ValueError:
            raise ValueError(f"its {name} do not fit its units") from None

    def _read(self, name: str, most_bytes: int) -> bytes:
        if name not in self._file.NameToInfo:
            raise KeyError(name)
        member = self._file.getinfo(name)
        if member.file_size > most_bytes:
            raise ValueError(f"its {name} is larger than {most_bytes / 1e6:,.0f} MB")
        # zipfile limits what it unpacks at once only for these two methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it was packed again by another program")
        with self._file.open(member) as file:
            return file.read(member.file_size + 1)
