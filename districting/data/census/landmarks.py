"""Roads and water from TIGER/Line, by which people find their place on a printed map.

A map is whole without them, so nothing here fails, asks twice or takes long.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import pandas as pd

from districting.data.census import sources
from districting.data.census.download import obtain
from districting.data.census.levels import states_of, year_of
from districting.data.census.sources import Remote
from districting.data.files.gdal import gdal_errors, import_pyogrio
from districting.model.errors import DistrictingError
from districting.model.progress import Progress
from districting.model.units import Units

# For all the files together. Those that arrived stay in the cache, for the next map.
MOST_SECONDS = 30
DOWNLOADS_AT_ONCE = 4
# Every street is drawn for a place of so few counties.
MOST_COUNTIES_WITH_STREETS = 3
# The Bureau's classes of primary roads, secondary roads and streets.
ROAD_CLASSES = ("S1100", "S1200", "S1400")
# In m², for each county. A state's maps would not show the ponds that a town's do.
LEAST_WATER, MOST_LEAST_WATER = 2000, 100_000


@dataclass(frozen=True, eq=False)
class Landmarks:
    """
    Attributes:
        roads: Lines, with a `name` and a `rank`: a position in ROAD_CLASSES.
        water: Polygons.
        counties_without_water: How many counties' water could not be had.
    """

    roads: gpd.GeoDataFrame = field(default_factory=lambda: _joined([]))
    water: gpd.GeoDataFrame = field(default_factory=lambda: _joined([]))
    counties_without_water: int = 0


def landmarks_of(units: Units) -> Landmarks:
    """As many as can be had for Census units, and none for others."""
    states = [state.fips for state in states_of(units)]
    if not states or units.counties is None:
        return Landmarks()
    people = pd.Series(units.population).groupby(units.counties).sum()
    counties, year = people.sort_values(ascending=False, kind="stable").index, year_of(units)
    files = _Files()
    streets = None
    if len(counties) <= MOST_COUNTIES_WITH_STREETS:
        streets = files.read([sources.landmark_file("roads", c, year) for c in counties])
    if streets is None or len(streets) < len(counties):
        streets = files.read([sources.landmark_file("prisecroads", s, year) for s in states])
    least = min(LEAST_WATER * len(counties), MOST_LEAST_WATER)
    water = files.read(
        [sources.landmark_file("areawater", county, year) for county in counties],
        f"AWATER >= {least}",
    )
    roads = _joined(streets)
    return Landmarks(roads[roads["rank"] >= 0], _joined(water), len(counties) - len(water))


class _OutOfTime(DistrictingError):
    pass


class _Files:
    def __init__(self) -> None:
        self._end = time.monotonic() + MOST_SECONDS

    def read(self, remotes: Sequence[Remote], where: str | None = None) -> list[gpd.GeoDataFrame]:
        """Those that can be had. If the first cannot, the others are not asked for."""
        first = self._one(remotes[0], where)
        if first is None:
            return []
        with ThreadPoolExecutor(DOWNLOADS_AT_ONCE) as pool:
            others = pool.map(lambda remote: self._one(remote, where), remotes[1:])
            return [first, *(table for table in others if table is not None)]

    def _one(self, remote: Remote, where: str | None) -> gpd.GeoDataFrame | None:
        try:
            return _table(obtain(remote, self._keep_time, patient=False), where)
        except DistrictingError as error:
            if getattr(error, "kind", "absent") != "absent":
                self._end = 0  # The server is down or busy, so only the cache is left.
        except (*gdal_errors(), ValueError, KeyError):
            pass
        return None

    def _keep_time(self, _: Progress) -> None:
        if time.monotonic() > self._end:
            raise _OutOfTime


def _table(path: Path, where: str | None) -> gpd.GeoDataFrame:
    rows = import_pyogrio().read_dataframe(path, where=where, force_2d=True, on_invalid="ignore")
    rows = rows[rows.geometry.notna() & ~rows.geometry.is_empty]
    ranks = pd.Index(ROAD_CLASSES).get_indexer(rows["MTFCC"])
    columns = {"name": rows["FULLNAME"].fillna("").astype(str), "rank": ranks}
    return gpd.GeoDataFrame(columns, geometry=rows.geometry.to_numpy())


def _joined(tables: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    if not tables:
        return gpd.GeoDataFrame({"name": [], "rank": []}, geometry=[])
    return pd.concat(tables, ignore_index=True)
