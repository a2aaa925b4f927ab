"""The wait for a plan with rules, by commit: `python -m benchmarks.waiting [COMMIT …]`.

The commits take turns, so that a busy spell of the machine slows all alike. The first solve is the
README's command, with no compiled kernels. The others have `few` and 0.5, from cold, on all cores.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import Row

STATES, SEEDS = ("IA", "OH", "CA"), (1, 2)
FIRST = "-m districting solve --quiet --sample new-york-8 --splits few --smooth 0.5 --out plan"
# Only what every release with rules has. The small solve loads the kernels.
_SOLVER = """
import json, resource, sys, time
from districting import load, solve
rules = {"splits": "few", "smooth": 0.5, "epsilon": 0.005}
solve(load(state="RI", data="census2020"), **rules)
units, began = load(state=sys.argv[1], data="census2020"), time.perf_counter()
assert solve(units, seed=int(sys.argv[2]), **rules).valid
print(json.dumps([time.perf_counter() - began, resource.getrusage(0).ru_maxrss / 2**20]))
"""


def trials(commits: list[str], folder: Path) -> Iterator[Row]:
    clones = {commit: harness.clone(commit, folder / commit) for commit in commits}

    def run(commit: str, *arguments: str) -> bytes:
        own = {"PYTHONPATH": clones[commit], "NUMBA_CACHE_DIR": clones[commit] / "kernels"}
        own["DISTRICTING_CACHE"] = clones[commit] / "cache"  # Each prepares units its own way.
        environment = os.environ | {name: str(path) for name, path in own.items()}
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=clones[commit], env=environment
        )

    for commit in commits:
        began = time.perf_counter()
        run(commit, *FIRST.split())
        yield {"commit": commit, "case": "first solve", "seconds": time.perf_counter() - began}
    for state in STATES:
        for seed in SEEDS:
            for commit in commits:
                seconds, gigabytes = json.loads(run(commit, "-c", _SOLVER, state, str(seed)))
                yield {"commit": commit, "case": state, "seconds": seconds, "GB": gigabytes}


def main() -> None:
    harness.prepare()
    commits = sys.argv[1:] or [harness.LAST_RELEASE, "HEAD"]
    with tempfile.TemporaryDirectory() as folder:
        rows = harness.collect("waiting", trials(commits, Path(folder)))
    means = rows.groupby(["commit", "case"], sort=False).mean()
    ratios = means.div(means.loc[commits[0]], level="case")
    harness.show("Means over the seeds", means.assign(ratio=ratios.seconds).reset_index())


if __name__ == "__main__":
    main()
