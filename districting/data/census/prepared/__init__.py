"""A state's units as they were last built, kept so that the next run need not find borders again.

Each file is marked with a digest of its sources and of the software, and is replaced when that
changes. So nothing is lost if one cannot be read or written.
"""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from districting.data.census.download.cache import cache_folder, recorded_digest, scratch_file
from districting.data.census.prepared.archive import read_units, write_units
from districting.model.units import Units

PREPARED_VERSION = 1
_PACKAGE = Path(__file__).resolve().parents[3]
# The subpackages whose code decides what the units are.
_BUILT_BY = ("data", "geometry", "model")
_DAMAGE = (OSError, BadZipFile, EOFError, LookupError, ValueError, RuntimeError, zlib.error)


def prepared(name: str, sources: Iterable[Path], build: Callable[[], Units]) -> Units:
    """The units called `name`, which `build` makes from these cached files."""
    path = cache_folder() / "prepared" / f"{name}.zip"
    digests = {"software": _software_digest(), "sources": list(map(recorded_digest, sources))}
    mark = json.dumps({"version": PREPARED_VERSION} | digests).encode()
    with suppress(*_DAMAGE), ZipFile(path) as archive:
        if archive.comment == mark:
            return read_units(archive)
    units = build()
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with scratch_file(path) as scratch:
            with ZipFile(scratch, "w") as archive:
                archive.comment = mark
                write_units(archive, units)
            scratch.replace(path)
    return units


@cache
def _software_digest() -> str:
    versions = [library.__version__ for library in (gpd, np, pd, pyproj, shapely)]
    versions += [shapely.geos_version_string, pyproj.proj_version_str]
    digest = hashlib.sha256(" ".join(versions).encode())
    for folder in _BUILT_BY:
        for path in sorted((_PACKAGE / folder).rglob("*")):
            if path.suffix in (".py", ".csv"):
                digest.update(path.read_bytes())
    return digest.hexdigest()
