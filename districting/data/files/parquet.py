"""GeoParquet, plain Parquet, and data frames that are already in memory."""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow
import pyarrow.parquet
from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError

from districting.data.files.crs import parse_crs
from districting.data.files.limits import LARGEST_FILE, check_size, too_large
from districting.data.files.table import Table, tidy_frame
from districting.model.errors import InputError

PARQUET_MAGIC = b"PAR1"


def read_parquet(path: Path, name: str, most_rows: int) -> Table:
    try:
        with path.open("rb") as file:
            about = pyarrow.parquet.read_metadata(file)
            size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
            if size > LARGEST_FILE:
                raise too_large(name)
            check_size(name, about.num_rows, most_rows, about.num_columns)
            geo = (about.metadata or {}).get(b"geo")
            if geo is None:
                return frame_table(pd.read_parquet(file), name)
            for column in json.loads(geo)["columns"].values():
                parse_crs(column.get("crs"), name)  # Refuses one that names another file.
            return frame_table(gpd.read_parquet(file), name)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, ShapelyError, ProjError):
        raise InputError(f"{name} is a damaged Parquet file. Export it again.") from None


def frame_table(frame: pd.DataFrame, name: str) -> Table:
    """A frame's columns, with its index as one more."""
    shapes = crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        shapes, crs = frame.geometry.to_numpy(), frame.crs
    rows = pd.DataFrame(frame).select_dtypes(exclude="geometry")
    named = all(level is not None for level in rows.index.names)
    rows = tidy_frame(rows.reset_index(allow_duplicates=True))
    return Table(name, rows, shapes, crs, own_index=None if named else rows.columns[0])
