"""What the benchmarks on blocks share: block files, the outside check, and runs that resume.

Real blocks are at hand for few places, so the real data's `tools/make_blocks.py` makes stand-ins on
demand. They go into the folder that DISTRICTING_STAND_INS names, beside links to the other files.
"""

import functools
import io
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from benchmarks import harness
from benchmarks.harness import CHECKER, RESULTS, SHARED, Row
from districting.data.census.states import find_state
from districting.model.arrays import Ints

MIRROR = Path(os.environ.get("DISTRICTING_STAND_INS") or RESULTS / "mirror").resolve()


def prepare() -> None:
    if not CHECKER.exists():
        sys.exit(f"This needs the real data, and {CHECKER} is missing. See CONTRIBUTING.md.")
    harness.prepare()
    if not (MIRROR / "geo").exists():
        shutil.copytree(SHARED / "census", MIRROR, copy_function=os.symlink, dirs_exist_ok=True)
    os.environ["DISTRICTING_CENSUS_URL"] = str(MIRROR)


def block_file(state: str) -> Path:
    fips = find_state(state).fips
    name = f"geo/tiger/TIGER2020/TABBLOCK20/tl_2020_{fips}_tabblock20.zip"
    if not (MIRROR / name).exists():
        # Made aside, so that a run that is stopped leaves no part of a file.
        with tempfile.TemporaryDirectory(dir=MIRROR) as folder:
            command = [sys.executable, "-B", str(CHECKER.with_name("make_blocks.py")), fips, folder]
            subprocess.run(command, check=True, stdout=sys.stderr)
            Path(folder, name).replace(MIRROR / name)
    return MIRROR / name


def tract_files(state: str) -> tuple[Path, Path]:
    """The 2020 populations and boundaries."""
    fips = find_state(state).fips
    return (
        MIRROR / f"geo/docs/reference/cenpop2020/tract/CenPop2020_Mean_TR{fips}.txt",
        MIRROR / f"geo/tiger/GENZ2020/shp/cb_2020_{fips}_tract_500k.zip",
    )


def outside_check(
    ids: Any, labels: Ints, population: Path, epsilon: float, boundaries: Path | None = None
) -> Row:
    """The report of the checker that shares no code with the project."""
    assignment = pd.DataFrame({"GEOID": ids, "DISTRICT": labels + 1}).to_csv(index=False)
    return harness.checker().check(io.StringIO(assignment), population, boundaries, epsilon=epsilon)


def is_contiguous(ids: Any, labels: Ints, boundaries: Path) -> bool:
    """By the outside checker."""
    return not harness.checker().broken_districts(_shapes(boundaries), pd.Series(labels, ids))


def mean_polsby_popper(ids: Any, labels: Ints, blocks: Path) -> float:
    """By the outside checker. Blocks tile exactly, so they are first merged the quick way."""
    shapes = _shapes(blocks)
    districts = shapes.dissolve(pd.Series(labels, ids)[shapes.index].to_numpy(), method="coverage")
    return float(harness.checker().polsby_popper(districts, districts.index.to_series()).mean())


@functools.lru_cache(1)
def _shapes(path: Path) -> gpd.GeoDataFrame:
    return harness.checker().read_shapes(path).set_index("GEOID")[["geometry"]]


def resumed(name: str, job: Callable[[Row], list[Row]], cases: Sequence[Row]) -> pd.DataFrame:
    """The rows of all the cases, with `job` run for those that results/NAME.csv lacks.

    Each of a case's rows begins with the case's own fields.
    """
    path, fields = RESULTS / f"{name}.csv", list(cases[0])
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    done = [{field: row[field] for field in fields} for row in rows]
    new = harness.side_by_side(job, [case for case in cases if case not in done])
    return harness.collect(name, itertools.chain(rows, new)).merge(pd.DataFrame(cases))
