"""An ensemble's plans on disk: ensemble.json, and a file for each chain that grows plan by plan.

Plans are numbered in turn: plan i is number i // chains of chain i % chains.
"""

import shutil
import struct
import tempfile
import weakref
import zlib
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from districting.ensembles.design import Design
from districting.export.folder import explained, replace_files, write_durably
from districting.export.formats import JsonFormat
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.phrases import counted
from districting.model.units import Units
from districting.study.grid import group_digests
from districting.study.store import exclusive

ENSEMBLE = JsonFormat("ensemble", 1)
FILE_NAME, REPORT, SCORES, PACKET = "ensemble.json", "report.html", "scores.csv", "packet.html"
KEPT = "The plans saved so far are kept."
_HEAD = struct.Struct("<II")  # The length and the CRC-32 of the deflated labels that follow.
_INDEXED = 32  # Only every so many plans have their offset in memory.


def encode(labels: Ints, k: int) -> bytes:
    deflated = zlib.compress(labels.astype(_label_type(k)).tobytes())
    return _HEAD.pack(len(deflated), zlib.crc32(deflated)) + deflated


def _label_type(k: int) -> np.dtype[Any]:
    return np.dtype("u1" if k <= 256 else "<u2")


class ChainFile:
    """It ends at the first record that is not whole, as a kill can leave one."""

    def __init__(self, path: Path) -> None:
        self.path, self.count = path, 0
        self._end, self._offsets = 0, array("q")
        for deflated in self._records(0):
            self._note(_HEAD.size + len(deflated))
        self.was_torn = path.exists() and path.stat().st_size > self._end

    def append(self, records: Sequence[bytes]) -> None:
        with explained(self.path.parent, KEPT):
            with self.path.open("ab") as file:
                file.truncate(self._end)
            write_durably(self.path, b"".join(records), "ab")
        for record in records:
            self._note(len(record))

    def read(self, first: int, count: int) -> list[bytes]:
        records = self._records(self._offsets[first // _INDEXED])
        found = [each for _, each in zip(range(first % _INDEXED + count), records, strict=False)]
        return found[first % _INDEXED :]

    def _note(self, size: int) -> None:
        if self.count % _INDEXED == 0:
            self._offsets.append(self._end)
        self._end, self.count = self._end + size, self.count + 1

    def _records(self, offset: int) -> Iterator[bytes]:
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            size = self.path.stat().st_size
            file.seek(offset)
            while len(head := file.read(_HEAD.size)) == _HEAD.size:
                length, checksum = _HEAD.unpack(head)
                if not 0 < length <= size or zlib.crc32(deflated := file.read(length)) != checksum:
                    return
                yield deflated


class Store:
    """One thread may append while others read."""

    def __init__(self, folder: Path, units: Units, design: Design) -> None:
        self.folder, self.design, self._n = folder, design, len(units)
        self.chains = [ChainFile(folder / f"chain-{c}.plans") for c in range(design.chains)]

    def __len__(self) -> int:
        """The plans before the first that is missing."""
        return min(chain.count * len(self.chains) + c for c, chain in enumerate(self.chains))

    @property
    def warnings(self) -> list[str]:
        return [
            f"{chain.path.name} was cut short or damaged. Its chain goes on from the whole plans "
            "before that."
            for chain in self.chains
            if chain.was_torn
        ]

    def labels(self, plans: range) -> Ints:
        """(plans, n) each unit's district, from 0, in some consecutive plans."""
        chains = len(self.chains)
        labels = np.empty((len(plans), self._n), np.int64)
        for row, plan in enumerate(plans[:chains]):
            labels[row::chains] = self.of_chain(
                plan % chains, plan // chains, len(plans[row::chains])
            )
        return labels

    def of_chain(self, chain: int, first: int, count: int) -> Ints:
        file, k = self.chains[chain], self.design.parameters.k
        kind = _label_type(k)
        try:
            most = self._n * kind.itemsize + 1
            content = [zlib.decompressobj().decompress(d, most) for d in file.read(first, count)]
            labels = np.frombuffer(b"".join(content), kind).reshape(count, self._n)
            if labels.max() < k:
                return labels.astype(np.int64)
        except (OSError, ValueError, zlib.error):
            pass
        raise InputError(
            f"{file.path} does not hold {counted(first + count, 'plan')} of these units. Delete "
            "it, and run the ensemble again to draw its chain anew."
        )


def temporary_store(units: Units, design: Design) -> Store:
    """Its files last as long as it does."""
    store = Store(Path(tempfile.mkdtemp(prefix="districting-ensemble-")), units, design)
    weakref.finalize(store, shutil.rmtree, store.folder, ignore_errors=True)
    return store


@contextmanager
def open_store(folder: Path | None, units: Units, design: Design) -> Iterator[Store]:
    """Keeps other runs out. A folder of another ensemble, or of a plan, is refused."""
    if folder is None:
        yield temporary_store(units, design)
        return
    groups = group_digests(units, design.kept_whole)
    body = design.to_json() | {"data": units.fingerprint, "groups": groups}
    with exclusive(folder / ".ensemble.lock", "ensemble", KEPT):
        with explained(folder, KEPT):
            if (folder / FILE_NAME).exists():
                _require_same(stored_design(folder), body, folder)
            else:
                _require_free(folder)
                body |= {"name": units.name, "ids": units.ids.tolist()}
                replace_files(folder, {FILE_NAME: ENSEMBLE.encode(body)}, ())
            store = Store(folder, units, design)
        yield store


def stored_design(folder: Path | None) -> dict[str, Any]:
    """Empty for a folder with no ensemble."""
    if folder is None or not (folder / FILE_NAME).exists():
        return {}
    cure = f"Restore it, or save to another folder than {folder}."
    return ENSEMBLE.read(folder / FILE_NAME, cure)


def _require_free(folder: Path) -> None:
    ours = [folder / REPORT, folder / SCORES, *folder.glob("chain-*.plans")]
    if taken := [path.name for path in ours if path.exists()]:
        raise InputError(
            f"{folder} has a {taken[0]} and no {FILE_NAME}, so that file is not this ensemble's "
            "and would be lost. Save to another folder."
        )


def _require_same(stored: dict[str, Any], asked: dict[str, Any], folder: Path) -> None:
    differing = [name for name, value in asked.items() if stored.get(name) != value]
    if "data" in differing or differing == ["groups"]:
        what = "units, people or borders" if "data" in differing else "groups to keep whole"
        raise InputError(
            f"The plans in {folder} were drawn on other {what}. Load the same data as then, or "
            "save to another folder."
        )
    if differing:
        settings = [f"{name} = {stored.get(name)}" for name in differing if name != "groups"]
        raise InputError(
            f"The plans in {folder} were drawn with {', '.join(settings)}. Give the same again, "
            "or save to another folder."
        )
