"""Reading the Bureau's files of enacted districts: a state's shapes, or the nation's blocks."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute, csv

from districting.data.census.states import State
from districting.data.errors import DownloadError
from districting.data.files.archives import open_archive
from districting.data.files.reading import read_table
from districting.data.files.table import as_text
from districting.geometry.shapes import repair

_DISTRICT_COLUMN = r"(cd\d*fp|sld[ul]st)\d*"
# Open water, which is in no district.
_NO_DISTRICT = "Z*"


def read_district_shapes(path: Path) -> pd.Series:
    """Polygons by district code."""
    table = read_table(path)
    columns = table.matching(_DISTRICT_COLUMN)
    if not columns:
        raise DownloadError(f"{path} has no column of districts. Delete it, and try again.")
    codes = as_text(table.rows[columns[0]])
    shapes = pd.Series(repair(np.asarray(table.shapes))[0], codes)
    return shapes[~codes.str.fullmatch(_NO_DISTRICT).to_numpy(bool)]


def read_block_list(path: Path, state: State) -> pd.Series:
    """A state's district codes by block ID. The file has 8 million rows, so it is streamed."""
    with open_archive(path) as archive:
        # Some archives repeat the states that changed in smaller files.
        national = max(archive.infolist(), key=lambda m: m.filename.endswith(".txt") * m.file_size)
        with archive.open(national) as file:
            header = [name.strip() for name in file.readline().decode("utf-8-sig").split(",")]
            named = [name for name in header if re.fullmatch(_DISTRICT_COLUMN, name.lower())]
            wanted = {"GEOID": pa.string(), (named or header)[-1]: pa.string()}
            options = csv.ConvertOptions(include_columns=list(wanted), column_types=wanted)
            try:
                reader = csv.open_csv(file, csv.ReadOptions(column_names=header), None, options)
                own = [rows.filter(compute.starts_with(rows[0], state.fips)) for rows in reader]
            except pa.ArrowException:
                message = f"{path} is not a list of blocks. Delete it, and try again."
                raise DownloadError(message) from None
    blocks = pa.Table.from_batches(own, reader.schema).to_pandas().set_index("GEOID").iloc[:, 0]
    if blocks.empty:
        raise DownloadError(f"The download {path.name} has no blocks of {state.name}.", "absent")
    blocks = blocks.str.strip()
    return blocks[~blocks.str.fullmatch(_NO_DISTRICT)]
