"""Districts equal to one person: `python -m benchmarks.blocks [PLACE …]`.

A place is a state, DC, DENVER or RI-2010. Each plan is set against the tract plan at ε = 0.5% under
the same rule, on the same blocks. ANY or FEW among the places keeps to that rule for splits. Delete
results/blocks.csv to start afresh. SPEED among the places times the command for Rhode Island and
Texas, or the one of them that is named.
"""

import functools
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks import harness, stand_ins
from benchmarks.harness import RESULTS, SHARED, Row
from districting import NoPlanError, Result, Units, load, solve
from districting.model.arrays import Ints

REAL = {"DENVER": 11, "DC": 8, "RI-2010": 2}
STAND_INS = ["RI", "NH", "ME", "MT", "ID", "HI", "WV", "NV", "UT", "CT", "TX"]
RULES = ("any", "few")
TRACT_EPSILON = 0.005
MOST_OBJECTIVE, LEAST_POLSBY_POPPER = 1.015, 0.97
USER_FILES = SHARED / "user-files"


def rhode_island_2010() -> tuple[Units, Path]:
    """The block graph, and its populations as the outside checker reads them."""
    table = pd.read_csv(SHARED / "blocks/RI_2010_blocks.csv.gz", dtype={"GEOID10": str})
    neighbours = json.loads(
        gzip.decompress((SHARED / "blocks/RI_2010_adjacency.json.gz").read_bytes())
    )
    graph = {
        "nodes": table.assign(id=table.GEOID10).to_dict("records"),
        "adjacency": [
            [{"id": other} for other in neighbours[block] if other != "OUT_OF_STATE"]
            for block in table.GEOID10
        ],
    }
    (path := RESULTS / "ri_2010.json").write_text(json.dumps(graph))
    names = {"GEOID10": "GEOID", "POP10": "POP", "INTPTLON10": "X", "INTPTLAT10": "Y"}
    table.rename(columns=names).to_csv(path.with_suffix(".csv"), index=False)
    return load(path), path.with_suffix(".csv")


@functools.lru_cache(1)
def inputs(place: str) -> tuple[Units, Units, Path]:
    """The blocks, the tracts, and the file of blocks for the outside checker."""
    if place == "RI-2010":
        counts = USER_FILES / "CenPop2010_Mean_TR44.txt"
        blocks, path = rhode_island_2010()
        return blocks, load(USER_FILES / "tl_2010_44_tract10.zip", population=counts), path
    if place == "DENVER":
        path = USER_FILES / "tl_2020_08031_tabblock20.zip"
        return load(path), load(state="CO", data="census2020", county="08031"), path
    path = stand_ins.block_file(place)
    return load(state=place, level="block"), load(state=place, data="census2020"), path


def on_blocks(plan: Result, blocks: Units) -> Ints:
    """A block of a water tract, which the tracts lack, goes with the nearest other block."""
    tracts = pd.Index(plan.units.ids).get_indexer(blocks.ids.astype("U11"))
    known = np.flatnonzero(tracts >= 0)
    tracts[tracts < 0] = tracts[
        known[KDTree(blocks.points[known]).query(blocks.points[tracts < 0])[1]]
    ]
    return plan.plan.labels[tracts]


def trial(case: Row) -> list[Row]:
    place, splits = case["place"], case["rule"]
    blocks, tracts, path = inputs(place)
    k, began = REAL.get(place) or blocks.default_k, time.process_time()
    try:
        result = solve(blocks, k, max_range=1, splits=splits)
    except NoPlanError as failure:
        result = failure.closest
    seconds = time.process_time() - began
    tract_plan = solve(tracts, k, epsilon=TRACT_EPSILON, splits=splits)
    plans = result.plan.labels, on_blocks(tract_plan, blocks)
    ours, theirs = (stand_ins.outside_check(blocks.ids, p, path, TRACT_EPSILON) for p in plans)
    valid, shapes = result.valid and ours["valid"] and ours["range_people"] <= 1, [np.nan] * 2
    if blocks.shapes is not None:
        valid = valid and stand_ins.is_contiguous(blocks.ids, plans[0], path)
        shapes = [stand_ins.mean_polsby_popper(blocks.ids, plan, path) for plan in plans]
    figures = {
        "blocks": "real" if place in REAL else "stand-in",
        "k": k,
        "valid": valid,
        "range": int(ours["range_people"]),
        "splits": ours["county_splits"],
        "tract splits": theirs["county_splits"],
        "objective": ours["objective"] / theirs["objective"],
        "Polsby-Popper": shapes[0] / shapes[1],
        "CPU s": seconds,
    }
    return [case | figures]


def timed(state: str) -> Row:
    """The second run of the command, when its files are cached."""
    stand_ins.block_file(state)
    command = [sys.executable, "-m", "districting", "solve", "--state", state, "--level", "block"]
    for _ in range(2):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            options = ["--max-range", "1", "--out", f"{folder}/plan"]
            process = subprocess.Popen([*command, *options], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return {"state": state, "valid": status == 0, "seconds": seconds, "GB": gigabytes}


def main() -> None:
    stand_ins.prepare()
    if "SPEED" in map(str.upper, sys.argv):
        states = harness.chosen(["RI", "TX"]) or ["RI", "TX"]
        harness.show("The command", harness.collect("blocks_speed", map(timed, states)))
        return
    words = [word.lower() for word in sys.argv[1:]]
    places = [word.upper() for word in words if word not in RULES] or [*REAL, *STAND_INS]
    rules = [rule for rule in RULES if rule in words] or RULES
    cases = [{"place": place, "rule": rule} for place in places for rule in rules]
    rows = stand_ins.resumed("blocks", trial, cases)
    few, ratios = rows[rows.rule == "few"], ["objective", "Polsby-Popper"]
    excused = (rows.rule == "few") & (rows.splits > rows["tract splits"])
    dear = (rows.objective > MOST_OBJECTIVE) | (rows["Polsby-Popper"] < LEAST_POLSBY_POPPER)
    harness.show(
        f"{rows.valid.sum()} of {len(rows)} valid, {(few.splits < few.k).sum()} of {len(few)} "
        f"within k − 1 splits, {(dear & ~excused).sum()} too dear without more splits",
        rows.assign(**{name: rows[name].map("{:.3f}".format) for name in ratios}),
    )


if __name__ == "__main__":
    main()
