"""Reading the Bureau's files of 2020 blocks, which can hold 670,000 of them, in little memory."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from districting.data.census import sources
from districting.data.census.download import obtain, obtain_any
from districting.data.census.states import State
from districting.data.files import pl94171
from districting.data.files.archives import first_bytes, open_archive, zip_folder
from districting.data.files.gdal import gdal_errors, import_pyogrio
from districting.data.files.shapefile import SHAPEFILE_MAGIC, is_dbf
from districting.geometry.shapes import Shapes
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.progress import OnProgress, Progress

# Only one batch of shapes is held twice, as bytes and as polygons.
BATCH = 20_000

BLOCK_COLUMNS = ["population", "land", "lon", "lat"]
_TIGER_COLUMNS = {
    "GEOID20": "id",
    "POP20": "population",
    "ALAND20": "land",
    "INTPTLON20": "lon",
    "INTPTLAT20": "lat",
}
_PL_COLUMNS = {
    "GEOID": "id",
    "POP100": "population",
    "AREALAND": "land",
    "INTPTLON": "lon",
    "INTPTLAT": "lat",
}


def block_counts(state: State, progress: OnProgress | None) -> pd.DataFrame:
    """Every block's population, land (m²), lon and lat, by ID and in its order.

    The P.L. 94-171 file is tried first, as it is much the smaller.
    """
    counts = sources.redistricting_file(state)
    shapes = sources.boundary_file(state, 2020, "block", "tiger")
    path = obtain_any([counts, shapes], progress)
    if path.name == counts.name:
        return redistricting_counts(state, progress)
    return tiger_counts(path, state, progress)


def redistricting_counts(
    state: State, progress: OnProgress | None, *, demographics: bool = False
) -> pd.DataFrame:
    """As `block_counts`, from P.L. 94-171. `demographics` adds race, age and the `precinct`."""
    path = obtain(sources.redistricting_file(state), progress)
    if progress:
        progress(Progress("load", f"Reading the P.L. 94-171 counts of {state.name}"))
    records = pl94171.read_records(path, pl94171.SUMMARY_LEVELS["block"], demographics=demographics)
    records["precinct"] = records.GEOID.str[:5] + records.VTD
    figures = (*pl94171.DEMOGRAPHIC_COLUMNS, "precinct") if demographics else ()
    return _by_id(records[[*_PL_COLUMNS, *figures]].rename(columns=_PL_COLUMNS))


def tiger_counts(path: Path, state: State, progress: OnProgress | None) -> pd.DataFrame:
    """As `block_counts`, from the shapefile, and with each block's `row` in it."""
    with _unpacked(path, ".dbf") as table:
        rows = import_pyogrio().read_dataframe(
            table, columns=list(_TIGER_COLUMNS), read_geometry=False
        )
    if absent := sorted(set(_TIGER_COLUMNS) - {"POP20", *rows}):
        raise _damaged(path, f"it has no {absent[0]}")
    blocks = _by_id(rows.rename(columns=_TIGER_COLUMNS).assign(row=np.arange(len(rows))))
    if "population" not in blocks:  # The first edition has no POP20.
        population = redistricting_counts(state, progress).population
        if list(population.index) != list(blocks.index):  # In pandas 2 their dtypes differ.
            raise _damaged(path, "it has no POP20, and other blocks than the P.L. 94-171 counts")
        blocks["population"] = population.to_numpy()
    return blocks


def tiger_shapes(path: Path, rows: Ints, progress: OnProgress | None) -> Shapes:
    """The polygons in these rows of the shapefile."""
    shapes = np.empty(len(rows), object)
    in_file_order = np.argsort(rows)
    with _unpacked(path, ".shp", ".shx") as shapefile:
        for start in range(0, len(rows), BATCH):
            if progress:
                progress(Progress("load", "Reading the blocks", start / len(rows)))
            batch = in_file_order[start : start + BATCH]
            frame = import_pyogrio().read_dataframe(shapefile, fids=rows[batch], on_invalid="fix")
            shapes[batch] = frame.geometry.to_numpy()
    return shapes


def _by_id(rows: pd.DataFrame) -> pd.DataFrame:
    numbers = {name: float for name in BLOCK_COLUMNS if name in rows}
    return rows.astype(numbers).set_index("id").sort_index()


@contextmanager
def _unpacked(path: Path, *suffixes: str) -> Iterator[Path]:
    """The first of these parts. GDAL follows references, so it is shown nothing but a shapefile."""
    with tempfile.TemporaryDirectory() as folder, open_archive(path) as archive:
        members = zip_folder(archive)
        for suffix in suffixes:
            member = next(name for name in archive.namelist() if name.endswith(suffix))
            start = first_bytes(members.copy(member, Path(folder, f"a{suffix}")), path.name)
            if not (is_dbf(start) or start.startswith(SHAPEFILE_MAGIC)):
                raise _damaged(path, "it is not a shapefile")
        try:
            yield Path(folder, f"a{suffixes[0]}")
        except gdal_errors():
            raise _damaged(path, "it cannot be read") from None


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path} is damaged: {fault}. Delete it, to have it downloaded again.")
