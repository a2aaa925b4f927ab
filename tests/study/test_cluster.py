"""Real Dask processes, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from districting.solver.runtime.threads import thread_count
from districting.study import cluster
from districting.study.store import Store

distributed = pytest.importorskip("distributed", reason="needs the sweep extra")
pytestmark = pytest.mark.slow

GRID = "--sample new-york-8 -k 3 --alpha 1,2 --beta 1,2,auto --phi 0,0.9"
SWEEP = f"sweep {GRID} --method spectral,kmeans,refined --out"
TRIALS = 36
PATIENCE_SECONDS = 300


def findings(folder):
    """Every line of the file, repeats too, without what depends on the clock or the machine."""
    rows = map(json.loads, (Path(folder) / "trials.jsonl").read_text().splitlines())
    varying = ("seconds", "threads", "cold")
    kept = [{name: v for name, v in row.items() if not name.startswith(varying)} for row in rows]
    return sorted(kept, key=lambda row: row["trial"])


def until(holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(words, **options):
    with subprocess.Popen([sys.executable, "-m", *words], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """From cold, so that equal rows also show that reused work changes nothing."""
    folder = tmp_path_factory.mktemp("serial")
    command = ["districting", *SWEEP.split(), str(folder), "--serial", "--cold"]
    subprocess.run([sys.executable, "-m", *command], check=True)
    rows = findings(folder)
    assert len(rows) == TRIALS and {row["status"] for row in rows} == {"ok", "infeasible"}
    return rows


@pytest.fixture
def farm(tmp_path_factory):
    """A client of a scheduler, and its two worker processes by name. Each claims 64 threads."""
    folder = tmp_path_factory.mktemp("farm")
    common = ["--scheduler-file", str(folder / "scheduler.json"), "--host", "127.0.0.1"]
    common += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def dask(words):
            return stack.enter_context(started(["dask", *words.split(), *common], cwd=folder))

        processes = {"scheduler": dask("scheduler --port 0")}
        processes |= {name: dask(f"worker --no-nanny --nthreads 64 --name {name}") for name in "ab"}
        until((folder / "scheduler.json").exists)
        client = distributed.Client(scheduler_file=common[1], set_as_default=False)
        stack.enter_context(client).wait_for_workers(2, timeout=PATIENCE_SECONDS)
        yield client, processes


def after_each_row(monkeypatch, act):
    add = Store.add
    monkeypatch.setattr(Store, "add", lambda store, row: (add(store, row), act(store.rows)))


def test_a_worker_killed_mid_sweep_loses_and_repeats_nothing(serial, farm, run, monkeypatch):
    client, processes = farm
    names = {address: w["name"] for address, w in client.scheduler_info()["workers"].items()}
    killed_at, threads = [], set()

    def kill_a_busy_worker(rows):
        busy = [address for address, tasks in client.processing().items() if tasks]
        if not killed_at:
            threads.add(rows[-1]["threads"])
            if len(rows) >= 4 and busy:
                processes[names[busy[0]]].kill()
                killed_at.append(len(rows))

    after_each_row(monkeypatch, kill_a_busy_worker)
    done = run(SWEEP, "out --scheduler", client.scheduler.address)
    assert done.status == 0 and killed_at[0] < TRIALS and len(client.nthreads()) == 1
    assert findings("out") == serial
    assert threads == {max(1, thread_count() // 2)}


def test_a_lost_scheduler_ends_the_sweep_with_its_rows_saved(farm, run, monkeypatch):
    client, processes = farm
    address = client.scheduler.address
    client.close()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    after_each_row(monkeypatch, lambda rows: processes["scheduler"].kill())
    done = run(SWEEP, "out --scheduler", address)
    assert done.status == 2 and "scheduler was lost" in done.err
    assert 1 <= len(findings("out")) < TRIALS


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_an_interrupted_sweep_resumes(serial, run):
    path = Path("out/trials.jsonl")
    words = ["districting", *SWEEP.split(), "out", "--workers", "2"]
    with started(words, stderr=subprocess.PIPE, text=True, start_new_session=True) as sweep:
        until(lambda: sweep.poll() is not None or (path.exists() and path.stat().st_size))
        os.killpg(sweep.pid, signal.SIGINT)  # As Ctrl-C does, to the workers too.
        said = sweep.communicate(timeout=PATIENCE_SECONDS)[1]
    assert sweep.returncode == 130 and "again to go on" in said and "Traceback" not in said
    before = path.read_bytes()
    assert 0 < (saved := before.count(b"\n")) < TRIALS

    done = run(SWEEP, "out --workers 2")
    assert done.status == 0 and f"{saved} already saved, {TRIALS - saved} to run" in done.err
    assert path.read_bytes().startswith(before) and findings("out") == serial


def test_no_scheduler_at_the_address_is_bad_input(run, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        done = run(SWEEP, f"out --scheduler tcp://127.0.0.1:{unheard.getsockname()[1]}")
    assert done.status == 2 and "Cannot reach a Dask scheduler" in done.err
