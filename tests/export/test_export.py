import errno
import itertools
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from districting import InputError, save
from districting.export import folder as folders
from districting.export.saving import EXPORTS, check_destination
from tests.plans import as_points, grid, result_of

ROWS = result_of(grid(2, 2), [0, 0, 1, 1])
COLUMNS = result_of(grid(2, 2), [0, 1, 0, 1])
POINTS = result_of(as_points(grid(2, 2)), [0, 1, 1, 0])
USUAL = {"assignment.csv", "districts.zip", "record.json", "summary.json"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_usual_files_go_into_a_new_folder(tmp_path):
    written = save(ROWS, tmp_path / "a" / "b")
    assert {path.name for path in written} == set(contents(tmp_path / "a" / "b")) == USUAL
    summary = json.loads((tmp_path / "a/b/summary.json").read_text())
    assert (summary["format"], summary["version"]) == ("districting-summary", 1)
    assert {"objective", "lower_bound", "valid", "seconds"} <= set(summary)


def test_all_means_all_that_are_possible(tmp_path):
    save(ROWS, tmp_path, exports="all")
    assert set(contents(tmp_path)) == set(EXPORTS) - {"blocks.csv"}


def test_a_new_plan_clears_the_old_plans_files_and_no_others(tmp_path):
    (tmp_path / "units.gpkg").write_text("mine")
    save(ROWS, tmp_path, exports="districts.geojson")
    save(POINTS, tmp_path)
    assert set(contents(tmp_path)) == USUAL - {"districts.zip"} | {"units.gpkg"}


def test_an_export_that_was_edited_is_never_deleted(tmp_path):
    save(ROWS, tmp_path, exports="districts.csv")
    (tmp_path / "districts.csv").write_text("my notes")
    save(COLUMNS, tmp_path)
    assert (tmp_path / "districts.csv").read_text() == "my notes"


def test_files_of_the_same_plan_add_up_and_later_go_together(tmp_path):
    save(ROWS, tmp_path, exports="units.gpkg")
    save(ROWS, tmp_path, exports="districts.csv")
    assert set(contents(tmp_path)) == USUAL | {"units.gpkg", "districts.csv"}
    save(COLUMNS, tmp_path)
    assert set(contents(tmp_path)) == USUAL


@pytest.mark.parametrize(
    ("owner", "step", "failing_call"),
    [(folders, "write_durably", 2), *((Path, "replace", call) for call in range(9))],
)
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_at_any_step_leaves_the_earlier_export_whole(
    tmp_path, monkeypatch, owner, step, failing_call, error
):
    save(ROWS, tmp_path, exports="districts.csv")
    before, real, calls = contents(tmp_path), getattr(owner, step), itertools.count()

    def fails_once(*arguments):
        if next(calls) == failing_call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, step, fails_once)
    with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt):
        save(COLUMNS, tmp_path)
    assert contents(tmp_path) == before


def test_two_saves_at_once_leave_one_plan(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        list(
            pool.map(
                lambda result: save(result, tmp_path, exports="units.zip"), [ROWS, COLUMNS] * 2
            )
        )
    assignment = pd.read_csv(tmp_path / "assignment.csv").DISTRICT.tolist()
    assert assignment == gpd.read_file(tmp_path / "units.zip").DISTRICT.tolist()
    assert set(contents(tmp_path)) == USUAL | {"units.zip"}


def test_the_input_is_never_overwritten(tmp_path):
    (source := tmp_path / "units.geojson").write_text("mine")
    result = result_of(grid(2, 1, source={"units": str(source)}), [0, 1])
    with pytest.raises(InputError, match="would replace the input"):
        save(result, tmp_path, exports="units.geojson")
    assert contents(tmp_path) == {"units.geojson": b"mine"}


def test_a_folder_saved_by_a_later_release_is_left_alone(tmp_path):
    (tmp_path / "summary.json").write_text('{"format": "districting-summary", "version": 2}')
    with pytest.raises(InputError, match="Upgrade"):
        save(ROWS, tmp_path)
    assert set(contents(tmp_path)) == {"summary.json"}


@pytest.mark.parametrize("target", ["file", "file/below", "x" * 300, "taken"])
def test_a_bad_destination_is_refused(tmp_path, target):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "assignment.csv").mkdir(parents=True)
    with pytest.raises(InputError, match=r"Cannot save|is a folder"):
        check_destination(tmp_path / target, ["assignment.csv"])


def test_checking_a_destination_leaves_nothing_behind(tmp_path):
    check_destination(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
