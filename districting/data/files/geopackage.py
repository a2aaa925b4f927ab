"""GeoPackages, read as plain SQLite.

GDAL would run the views and virtual tables in the file, and those can reach other files and URLs.
"""

import re
import sqlite3
from contextlib import closing
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.errors import ShapelyError

from districting.data.files.crs import parse_crs
from districting.data.files.layers import choose_layer
from districting.data.files.limits import MOST_ROWS, check_size
from districting.data.files.table import Table, tidy_frame
from districting.data.phrases import quote
from districting.model.errors import InputError

SQLITE_MAGIC = b"SQLite format 3\x00"
# The size of a geometry's header, by the kind of envelope that its flags declare.
_HEADER_BYTES = (8, 40, 56, 56, 72)


def read_geopackage(path: Path, name: str, layer: str | None, most_rows: int) -> Table:
    address = read_only_address(path.resolve())
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            layers = _stored_table(database, "gpkg_geometry_columns", name).set_index("table_name")
            layer = choose_layer(list(layers.index), layer, name)
            rows = _stored_table(database, layer, name, most_rows)
            crs = _crs(database, layers.srs_id[layer], name)
        blobs = rows.pop(layers.column_name[layer])
        wkb = np.array([_without_header(blob) for blob in blobs], dtype=object)
        return Table(name, tidy_frame(rows), shapely.from_wkb(wkb, on_invalid="fix"), crs)
    except (
        sqlite3.Error,
        ShapelyError,
        NotImplementedError,
        LookupError,
        AttributeError,
        TypeError,
    ):
        raise InputError(
            f"{name} is a damaged GeoPackage, or has curved shapes. Export it again as polygons."
        ) from None


def read_only_address(path: PurePath) -> str:
    """SQLite takes no host, so a Windows share's server goes in the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=ro&immutable=1"


def _stored_table(
    database: sqlite3.Connection, table: str, name: str, most_rows: int = MOST_ROWS
) -> pd.DataFrame:
    query = "SELECT 1 FROM sqlite_master WHERE name = ? AND type = 'table' AND rootpage > 0"
    computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = 2"
    if not database.execute(query, [table]).fetchone() or (
        database.execute(computed, [table]).fetchone()
    ):
        raise InputError(
            f"{name} has no plain table {quote(table)}. Views and virtual tables are not read: "
            "export the layer to a new GeoPackage."
        )
    quoted = '"{}"'.format(table.replace('"', '""'))
    check_size(name, database.execute(f"SELECT count(*) FROM {quoted}").fetchone()[0], most_rows)
    cursor = database.execute(f"SELECT * FROM {quoted}")
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def _crs(database: sqlite3.Connection, srs_id: int, name: str) -> CRS | None:
    system = _stored_table(database, "gpkg_spatial_ref_sys", name).set_index("srs_id").loc[srs_id]
    if str(system.organization).upper() == "EPSG":
        return parse_crs(f"EPSG:{system.organization_coordsys_id}", name)
    crs = parse_crs(system.definition, name) if srs_id > 0 else None
    return None if crs is None or crs.is_engineering else crs


def _without_header(blob: object) -> bytes | None:
    return blob[_HEADER_BYTES[blob[3] >> 1 & 7] :] if isinstance(blob, bytes) else None
