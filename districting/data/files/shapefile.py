"""Shapefiles, loose or in an archive, and their tables alone."""

import struct
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from districting.data.files.archives import Folder
from districting.data.files.crs import parse_crs
from districting.data.files.gdal import damaged, read_layer
from districting.data.files.limits import check_size
from districting.data.files.table import Table
from districting.model.errors import InputError

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# A dBase header: version and date, then the count of rows and the bytes of header and row.
_DBF_HEADER = struct.Struct("<4xIHH")


def read_shapefile(folder: Folder, main: str, name: str, most_rows: int) -> Table:
    """Read `main` with the members that belong to it. A .dbf with no shapes is a table."""
    stem = main[:-4].lower()
    parts = {part[-4:].lower(): part for part in folder.members if part[:-4].lower() == stem}
    table_only = main.lower().endswith(".dbf") and ".shp" not in parts
    if not table_only:
        _check_parts(folder, parts, name)
    with folder.open(parts[".dbf"]) as file:
        header = file.read(_DBF_HEADER.size)
    if not is_dbf(header):
        raise InputError(f"{name} is not really a shapefile or dBase table. Export it again.")
    rows, header_bytes, row_bytes = _DBF_HEADER.unpack(header)
    check_size(name, rows, most_rows)
    with TemporaryDirectory() as private:
        copies = {
            suffix: folder.copy(parts[suffix], Path(private, f"a{suffix}"))
            for suffix in parts.keys() & {".shp", ".shx", ".dbf", ".cpg"}
        }
        if copies[".dbf"].stat().st_size < header_bytes + rows * row_bytes - 1:
            raise damaged(name)
        if table_only:
            return read_layer(copies[".dbf"], name, most_rows)
        _check_length(copies[".shp"], name)
        table = read_layer(copies[".shp"], name, most_rows)
    if ".prj" not in parts:
        return table
    with folder.open(parts[".prj"]) as file:
        definition = file.read(100_000).decode("utf-8-sig", errors="replace")
    return replace(table, crs=parse_crs(definition, name))


def is_dbf(start: bytes) -> bool:
    """The count of rows ends in a zero byte, which no text has."""
    return len(start) >= _DBF_HEADER.size and start[7] == 0


def _check_parts(folder: Folder, parts: dict[str, str], name: str) -> None:
    if absent := [suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]:
        raise InputError(
            f"The shapefile {name} lacks its {' and '.join(absent)}. Keep its .shp, .shx, .dbf "
            "and .prj together, or zip them."
        )
    with folder.open(parts[".shp"]) as file:
        if file.read(4) != SHAPEFILE_MAGIC:
            raise InputError(f"{name} is not really a shapefile. Export it again.")


def _check_length(path: Path, name: str) -> None:
    """GDAL reads a file that is cut off as one whose last shapes are empty."""
    with path.open("rb") as file:
        declared_words = int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < 2 * declared_words:
        raise damaged(name)
