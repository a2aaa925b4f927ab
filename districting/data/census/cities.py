"""The larger cities of a region, to show people where they are."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from districting.data.census.levels import states_of
from districting.model.units import Units

# About 1 km. A port's point can be just off a generalised shore.
SHORE_DEGREES = 0.01


def larger_cities(units: Units) -> pd.DataFrame:
    """name, lon, lat and population of the US cities that lie in the units, largest first."""
    cities = pd.read_csv(Path(__file__).parent / "tables" / "cities.csv")
    states = [state.abbreviation for state in states_of(units)]
    if states:
        cities = cities[cities.state.isin(states)]
    if units.source.get("sample") == "synthetic":
        cities = cities[:0]
    shapes = shapely.points(units.lonlat) if units.shapes is None else units.shapes
    points = shapely.points(cities[["lon", "lat"]].to_numpy())
    inside, _ = shapely.STRtree(shapes).query(points, "dwithin", SHORE_DEGREES if states else 0)
    return cities.iloc[np.unique(inside)].drop(columns="state").reset_index(drop=True)
