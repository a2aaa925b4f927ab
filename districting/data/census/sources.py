"""Where the Census Bureau keeps each file, and how to tell a whole copy."""

import json
import os
import re
import zipfile
import zlib
from pathlib import Path

from districting.data.census.cache import cached
from districting.data.census.datasets import (
    LEVELS,
    Dataset,
    find_boundaries,
    find_dataset,
    find_level,
)
from districting.data.census.download import Remote, download
from districting.data.census.states import State, find_state
from districting.data.files.archives import check_archive
from districting.model.errors import InputError
from districting.model.progress import OnProgress, Progress

FIRST_CARTOGRAPHIC_YEAR = 2014
FIRST_BLOCK_GROUP_YEAR = 2013
FIRST_TABLE_BASED_YEAR = 2021


def fetch(
    state: str | int | State,
    data: str | None = None,
    *,
    level: str = "tract",
    boundaries: str = "cartographic",
    progress: OnProgress | None = None,
) -> tuple[Path, Path]:
    """Put a state's boundaries and population in the cache, and return their paths."""
    place, dataset, level = find_state(state), find_dataset(data), find_level(level)
    shapes = _boundary_file(place, dataset.year, level, find_boundaries(boundaries))
    counts = _population_file(place, dataset, level)
    return _obtain(shapes, progress), _obtain(counts, progress)


def fetch_boundaries(
    state: State, dataset: Dataset, level: str, boundaries: str, progress: OnProgress | None
) -> Path:
    return _obtain(_boundary_file(state, dataset.year, level, boundaries), progress)


def enacted_districts(state: str | int | State, progress: OnProgress | None = None) -> Path:
    """The cached shapefile of a state's districts for the 118th Congress (2023 to 2025)."""
    place = find_state(state)
    path = f"geo/tiger/TIGER2022/CD/tl_2022_{place.fips}_cd118.zip"
    return _obtain(_file(path, f"the enacted districts of {place.name}"), progress)


def _boundary_file(state: State, year: int, level: str, boundaries: str) -> Remote:
    kind = "tract" if level == "tract" else "bg"
    if boundaries == "cartographic" and year >= FIRST_CARTOGRAPHIC_YEAR:
        path = f"GENZ{year}/shp/cb_{year}_{state.fips}_{kind}_500k.zip"
    elif year == 2010:
        path = f"TIGER2010/{kind.upper()}/2010/tl_2010_{state.fips}_{kind}10.zip"
    else:
        path = f"TIGER{year}/{kind.upper()}/tl_{year}_{state.fips}_{kind}.zip"
    return _file(f"geo/tiger/{path}", f"the {year} {LEVELS[level]} of {state.name}")


def _population_file(state: State, dataset: Dataset, level: str) -> Remote:
    year, title = dataset.year, f"the {dataset.label} population of {state.name}"
    if not dataset.is_acs:
        folder, code = ("tract", "TR") if level == "tract" else ("blkgrp", "BG")
        name = f"CenPop{year}_Mean_{code}{state.fips}.txt"
        return _file(f"geo/docs/reference/cenpop{year}/{folder}/{name}", title)
    if not dataset.needs_key:
        folder = "table-based-SF/data" if year >= FIRST_TABLE_BASED_YEAR else "prototype"
        path = f"{year}/{folder}/5YRData/acsdt5y{year}-b01003.dat"
        return _file(f"programs-surveys/acs/summary_file/{path}", f"the {dataset.label} population")
    if level != "tract" and year < FIRST_BLOCK_GROUP_YEAR:
        raise InputError(
            f"The Census API has no block groups before acs{FIRST_BLOCK_GROUP_YEAR}. "
            "Choose a later year with --data, or tracts."
        )
    where = f"for=tract:*&in=state:{state.fips}"
    if level != "tract":
        where = f"for=block%20group:*&in=state:{state.fips}&in=county:*"
    root = _root("DISTRICTING_CENSUS_API_URL", "https://api.census.gov")
    url = f"{root}/data/{year}/acs/acs5?get=B01003_001E&{where}"
    return Remote(f"acs5_{year}_{level}_{state.fips}.json", title, url, _is_api_reply, is_api=True)


def _root(variable: str, default: str) -> str:
    return (os.environ.get(variable, "").strip() or default).rstrip("/")


def _file(path: str, title: str) -> Remote:
    url = f"{_root('DISTRICTING_CENSUS_URL', 'https://www2.census.gov')}/{path}"
    is_sound = _is_zipped_shapefile if path.endswith(".zip") else _is_whole_table
    return Remote(path.rpartition("/")[2], title, url, is_sound)


def _obtain(remote: Remote, progress: OnProgress | None) -> Path:
    def report(verb: str, fraction: float | None = None) -> None:
        if progress:
            progress(Progress("download", f"{verb} {remote.title}", fraction))

    def on_bytes(done: int, total: int | None) -> None:
        report("Downloading", min(done / total, 1) if total else None)

    def write(target: Path) -> None:
        report("Downloading", 0)
        key = os.environ.get("CENSUS_API_KEY", "").strip() if remote.is_api else ""
        download(remote, target, on_bytes, key)

    return cached(remote.name, write, lambda: report("Waiting for another download of"))


def _is_zipped_shapefile(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            check_archive(archive, path.name)
            suffixes = {Path(name).suffix for name in archive.namelist()}
            return suffixes >= {".shp", ".shx", ".dbf"} and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, InputError):
        return False


def _is_whole_table(path: Path) -> bool:
    """A Centers of Population file or an ACS summary file, whole to the end of its last row."""
    text = path.read_bytes().removeprefix(b"\xef\xbb\xbf").rstrip()
    header, last = text[: text.find(b"\n") + 1], text.rpartition(b"\n")[2]
    if header.startswith(b"STATEFP,"):
        whole_longitude = re.search(rb"(\.\d{6}|[.,])$", last)
        return last.count(b",") == header.count(b",") and bool(whole_longitude)
    return b"GEO_ID" in header and b"B01003_" in header and last.count(b"|") == header.count(b"|")


def _is_api_reply(path: Path) -> bool:
    try:
        header, *rows = json.loads(path.read_bytes())
        return "B01003_001E" in header and {len(row) for row in rows} == {len(header)}
    except (ValueError, TypeError):
        return False
