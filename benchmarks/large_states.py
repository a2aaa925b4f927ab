"""Plain solves of the largest states, by commit: `python -m benchmarks.large_states [COMMIT …]`.

The first commit is the one to compare with, by default the first release. They take turns, so that
a busy spell of the machine slows all alike.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import Row

STATES, SEEDS = ("CA", "TX", "NY"), range(3)
# Only what the first release had. The small solve loads the kernels.
_SOLVER = """
import json, sys, time
from districting import load, solve
solve(load(state="RI", data="census2020"))
for line in sys.stdin:
    state, seed = line.split()
    units, began = load(state=state, data="census2020"), time.perf_counter()
    result = solve(units, seed=int(seed))
    seconds = time.perf_counter() - began
    print(json.dumps([result.valid, result.objective, seconds]), flush=True)
"""


def trials(commits: list[str], folder: Path) -> Iterator[Row]:
    clones = [harness.clone(commit, folder / str(n)) for n, commit in enumerate(commits)]
    for seed in SEEDS:  # A new process for each, or the LP of the seed before would be reused.
        for commit, clone in zip(commits, clones, strict=True):
            requests = "".join(f"{state} {seed}\n" for state in STATES)
            command = [sys.executable, "-c", _SOLVER]
            lines = subprocess.check_output(command, input=requests, cwd=clone, text=True)
            for state, line in zip(STATES, lines.splitlines(), strict=True):
                figures = zip(("valid", "objective", "seconds"), json.loads(line), strict=True)
                yield {"commit": commit, "state": state, "seed": seed, **dict(figures)}


def main() -> None:
    harness.prepare()
    commits = sys.argv[1:] or [harness.FIRST_RELEASE, "HEAD"]
    with tempfile.TemporaryDirectory() as folder:
        rows = harness.collect("large_states", trials(commits, Path(folder)))
    means = rows.groupby(["commit", "state"], sort=False)[["valid", "objective", "seconds"]].mean()
    ratios = means.div(means.loc[commits[0]], level="state")
    means = means.assign(time=ratios.seconds, **{"objective %": 100 * (ratios.objective - 1)})
    harness.show("Means over the seeds", means.drop(columns="objective").reset_index())


if __name__ == "__main__":
    main()
