"""Units as members of a zip: JSON, NumPy arrays and Parquet, none of which can hold code.

This follows the fields of `Units` exactly, and streams a state's blocks. Saved work (`data.work`)
cannot share it: that format is frozen, and is checked as a stranger's file.
"""

import io
import json
from dataclasses import asdict, fields, replace
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import parquet

from districting.data.files.table import TEXT
from districting.geometry.shapes import Shapes
from districting.model.adjacency import Adjacency
from districting.model.join_report import JoinPreview, JoinReport, MatchedRow, Note
from districting.model.units import Units

# Only this many shapes are held twice, as bytes and as polygons.
SHAPES_IN_A_BATCH = 20_000
# A zip has a checksum for each member, but none for its list of them.
_CONTENTS = "contents.json"


def write_units(archive: ZipFile, units: Units) -> None:
    values = _fields(units)
    values["report"] = asdict(units.report)
    if units.shapes is not None:
        _write_shapes(archive, values.pop("shapes"))
    if units.adjacency is not None:
        _write_values(archive, "adjacency", _fields(values.pop("adjacency")))
    _write_values(archive, "units", values)
    archive.writestr(_CONTENTS, json.dumps(archive.namelist()))


def read_units(archive: ZipFile) -> Units:
    """Exactly what `write_units` was given. Only damage is looked for, as the archive is ours."""
    if archive.namelist() != [*json.loads(archive.read(_CONTENTS)), _CONTENTS]:
        raise BadZipFile("Some members are missing")
    values = _read_values(archive, "units")
    values["report"] = _report(**values["report"])
    if "shapes" not in values:
        values["shapes"] = _read_shapes(archive)
    if "adjacency" not in values:
        values["adjacency"] = Adjacency(**_read_values(archive, "adjacency"))
    return Units(**values)


def _fields(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _write_values(archive: ZipFile, folder: str, values: dict[str, Any]) -> None:
    plain = {}
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            with archive.open(f"{folder}/{name}.npy", "w") as file:
                np.save(file, value, allow_pickle=False)
        elif isinstance(value, pd.DataFrame):
            archive.writestr(f"{folder}/{name}.parquet", value.to_parquet(index=True))
        else:
            plain[name] = value
    archive.writestr(f"{folder}.json", json.dumps(plain, default=lambda number: number.item()))


def _read_values(archive: ZipFile, folder: str) -> dict[str, Any]:
    values: dict[str, Any] = json.loads(archive.read(f"{folder}.json"))
    for member in archive.namelist():
        if member.startswith(f"{folder}/"):
            name, kind = member.removeprefix(f"{folder}/").split(".")
            file = io.BytesIO(archive.read(member))
            values[name] = np.load(file) if kind == "npy" else _read_frame(file)
    return values


def _read_table(file: io.BytesIO) -> pa.Table:
    """Without Arrow's datasets and threads, which take more memory than a state's tracts."""
    return parquet.ParquetFile(file).read(use_threads=False)


def _read_frame(file: io.BytesIO) -> pd.DataFrame:
    """Before pandas 3, text comes back as Python's objects."""
    frame = _read_table(file).to_pandas(use_threads=False)
    return frame.astype({name: TEXT for name, kind in frame.dtypes.items() if kind == "string"})


def _write_shapes(archive: ZipFile, shapes: Shapes) -> None:
    for start in range(0, len(shapes), SHAPES_IN_A_BATCH):
        table = pa.table({"wkb": shapely.to_wkb(shapes[start : start + SHAPES_IN_A_BATCH])})
        with archive.open(f"shapes/{start}.parquet", "w") as file:
            parquet.write_table(table, file, use_dictionary=False, write_statistics=False)


def _read_shapes(archive: ZipFile) -> Shapes:
    members = [name for name in archive.namelist() if name.startswith("shapes/")]
    tables = (_read_table(io.BytesIO(archive.read(name))) for name in members)
    return np.concatenate([shapely.from_wkb(table["wkb"].to_numpy()) for table in tables])


def _report(notes: list[dict[str, Any]], preview: dict[str, Any] | None) -> JoinReport:
    found = tuple(replace(Note(**note), ids=tuple(note["ids"])) for note in notes)
    if preview is None:
        return JoinReport(found)
    rows = tuple(MatchedRow(**row) for row in preview["rows"])
    return JoinReport(found, replace(JoinPreview(**preview), rows=rows))
