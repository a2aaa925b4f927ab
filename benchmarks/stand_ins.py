"""What the benchmarks on blocks share: block files, the outside check, and runs that resume.

Real blocks are at hand for few places, so the real data's `tools/make_blocks.py` makes stand-ins on
demand. They go into the folder that DISTRICTING_STAND_INS names, beside links to the other files.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import harness
from benchmarks.harness import CHECKER, RESULTS, SHARED, Row
from districting.data.census.states import find_state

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
    ids: Any, labels: Any, population: Path, boundaries: Path | None, epsilon: float
) -> Row:
    """The report of the checker that shares no code with the project."""
    with tempfile.TemporaryDirectory() as folder:
        assignment = Path(folder) / "assignment.csv"
        pd.DataFrame({"GEOID": ids, "DISTRICT": labels + 1}).to_csv(assignment, index=False)
        command = [sys.executable, CHECKER, assignment, population, "--epsilon", str(epsilon)]
        command += ["--boundaries", boundaries] if boundaries else []
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)


def resumed(name: str, job: Callable[[str], list[Row]], places: Sequence[str]) -> pd.DataFrame:
    """The rows of all places, with `job` run for those that results/NAME.csv does not have yet."""
    path = RESULTS / f"{name}.csv"
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    done = {row["place"] for row in rows}
    left = [place for place in places if place not in done]

    def all_rows() -> Any:
        yield from rows
        yield from harness.side_by_side(job, left)

    table = harness.collect(name, all_rows())
    return table[table.place.isin(places)]
