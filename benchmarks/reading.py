"""How long large tables take to load or to be refused, and in how much memory.

    python -m benchmarks.reading [SCALE]

SCALE multiplies every size, for a quick trial; the limit on units is then not reached.
Each case runs in a new process, whose start is included. Targets: a table of ten times the limit
is refused within 10 s and 1 GB, and the time for a million rows is about four times that for a
quarter of them.
"""

import gzip
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from benchmarks.harness import RESULTS, Row, collect, show
from districting import InputError, load
from districting.model.limits import MAX_UNITS

NATIONAL_ROWS = 8_000_000
BATCH_ROWS = 100_000


def points(start: int, stop: int) -> pa.Table:
    rng, at = np.random.default_rng(start), np.arange(start, stop)
    lon, lat = rng.uniform((-100, 35), (-90, 45), (len(at), 2)).round(6).T
    return pa.table({"id": at + 10**9, "lon": lon, "lat": lat, "population": at % 97})


def write_points(path: Path, rows: int) -> Path:
    writer = pyarrow.parquet.ParquetWriter if path.suffix == ".parquet" else pyarrow.csv.CSVWriter
    with writer(path, points(0, 1).schema) as file:
        for start in range(0, rows, BATCH_ROWS):
            file.write_table(points(start, min(start + BATCH_ROWS, rows)))
    return path


def gzipped(path: Path) -> Path:
    with path.open("rb") as file, gzip.open(f"{path}.gz", "wb", compresslevel=1) as packed:
        shutil.copyfileobj(file, packed)
    return Path(f"{path}.gz")


def attempt(arguments: dict[str, Any]) -> tuple[str, float, float]:
    """The outcome, and this process's seconds of CPU and peak GB."""
    try:
        outcome = f"{len(load(**arguments)):,} units"
    except InputError as error:
        outcome = "refused" if "limit" in str(error) else str(error)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return outcome, time.process_time(), peak / (1e9 if sys.platform == "darwin" else 1e6)


def measure(case: str, rows: int, **arguments: Any) -> Row:
    started = time.perf_counter()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        outcome, cpu, peak = pool.submit(attempt, arguments).result()
    seconds = time.perf_counter() - started
    return {"case": case, "rows": rows, "outcome": outcome, "s": seconds, "CPU s": cpu, "GB": peak}


def cases(folder: Path, scale: float) -> Iterator[Row]:
    rows = round(10 * MAX_UNITS * scale)
    table = write_points(folder / "a.csv", rows)
    yield measure("CSV", rows, units=table)
    yield measure("gzipped CSV", rows, units=gzipped(table))
    yield measure("Parquet", rows, units=write_points(folder / "a.parquet", rows))
    for rows in (round(MAX_UNITS * scale / 4), round(MAX_UNITS * scale)):
        yield measure("CSV", rows, units=write_points(table, rows))
    rows, units = round(NATIONAL_ROWS * scale), write_points(folder / "few.csv", 1000)
    yield measure("CSV joined to a few", rows, units=units, population=write_points(table, rows))


if __name__ == "__main__":
    RESULTS.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        measured = cases(Path(temporary), float(sys.argv[1]) if sys.argv[1:] else 1)
        show("Reading large tables", collect("reading", measured))
