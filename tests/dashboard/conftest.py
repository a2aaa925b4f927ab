import geopandas as gpd
import numpy as np
import pytest
import shapely

import districting
from districting.dashboard.maps.drawing import drawing_of


@pytest.fixture(scope="session")
def boston():
    return districting.solve(districting.load(sample="boston"), k=12, epsilon=0.05)


@pytest.fixture
def drawing(boston):
    return drawing_of(boston)


@pytest.fixture(scope="session")
def squares():
    """Makes units from the south-west corners of squares of one degree."""

    def make(corners, ids=None, people=100):
        west, south = np.array(corners, float).T
        frame = gpd.GeoDataFrame(
            {"id": ids or [f"u{i:03}" for i in range(len(west))], "population": people},
            geometry=shapely.box(west, south, west + 1, south + 1),
            crs=4326,
        )
        return districting.load(frame, id_column="id")

    return make
