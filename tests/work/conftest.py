from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from districting import load
from districting.model.parameters import Parameters
from districting.model.work import Work
from districting.pipeline.starting import read_start
from tests.maps import grid_frame


@pytest.fixture(scope="session")
def edited():
    """Three strips of an invented 6 by 6 town, after an edit, a lock and a new name."""
    frame = grid_frame(np.full((6, 6), 100))
    frame["votes"] = np.where(frame.index == 7, np.nan, frame.index * 1.5)
    units = replace(load(frame), attributes=pd.DataFrame({"ward": ["Nørre", "=South"] * 18}))
    strips = {unit: "ABC"[int(unit[-1]) // 2] for unit in units.ids}
    work = Work.begun(
        units, Parameters(3, epsilon=0.05), read_start(units, None, strips, None, None)
    )
    work = work.assigned(np.isin(units.ids, ["r00c02", "r01c02"]), 0)
    return work.with_locks(units.ids == "r05c01").renamed(["West", "B", "C"])
