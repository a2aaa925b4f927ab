"""Which server's copy the cache serves, caches of earlier versions, and prepared units."""

import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from districting import InputError
from districting.data import fetch, load
from districting.data.census import prepared, state
from districting.data.census.download import cache as census_cache
from districting.data.census.download import servers
from tests.data import bureau
from tests.data.builders import note, write

FIXTURES = Path(__file__).parents[1] / "fixtures"


def rhode_island(level="tract"):
    return load(state="RI", data="census2020", level=level)


def change_counts(mirror):
    path = mirror.folder / bureau.TRACT_COUNTS.path
    write(path, path.read_text().replace(",60,", ",61,"))


def test_each_server_has_its_own_copy(mirror, tmp_path, monkeypatch):
    other = bureau.Mirror(shutil.copytree(mirror.folder, tmp_path / "other"))
    change_counts(other)
    for source, people in ((mirror, 660), (other, 661), (mirror, 660)):
        monkeypatch.setenv("DISTRICTING_CENSUS_URL", str(source.folder))
        assert rhode_island().total_population == people
        assert census_cache.server_of(fetch("RI", "census2020")[1]) == str(source.folder)


def test_a_mirrors_file_is_never_served_as_the_bureaus(mirror, server, monkeypatch):
    rhode_island()
    server.answer = lambda handler: None
    monkeypatch.setattr(servers, "BUREAU", server.url)
    monkeypatch.delenv("DISTRICTING_CENSUS_URL")
    with pytest.raises(InputError, match="could not be reached"):
        rhode_island()


def test_a_mirror_that_is_down_is_replaced_by_another_with_a_warning(mirror, server, monkeypatch):
    rhode_island()
    server.answer = lambda handler: None
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", server.url)
    assert f"a copy from {mirror.folder}" in rhode_island().report.warnings[0].message


def test_a_password_is_not_recorded():
    assert servers.identity("https://me:secret@example.org/a@b") == "https://example.org/a@b"


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_cache_opens_with_no_download(cache, server, monkeypatch, version):
    shutil.copytree(FIXTURES / f"census-cache-v{version}", cache)
    monkeypatch.setattr("districting.data.census.download.copy_file", None)
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", "http://127.0.0.1:9")
    units = rhode_island()
    assert units.fingerprint.startswith("b578083361dd4d12")
    assert ("does not say which server" in str(units.report)) == (version == 1)


def test_units_that_other_software_prepared_are_built_again(cache, monkeypatch):
    shutil.copytree(FIXTURES / "census-cache-v2", cache)
    (path,) = shutil.copytree(FIXTURES / "prepared-v1", cache / "prepared").iterdir()
    stored = path.read_bytes()
    monkeypatch.setattr(prepared, "_software_digest", lambda: "newer")
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", "http://127.0.0.1:9")
    assert rhode_island().fingerprint.startswith("b578083361dd4d12")
    assert path.read_bytes() != stored


def assert_same(one, other):
    for name in (field.name for field in fields(one)):
        first, second = getattr(one, name), getattr(other, name)
        if name == "adjacency":
            assert_same(first, second)
        elif isinstance(first, pd.DataFrame):
            pd.testing.assert_frame_equal(first, second, check_column_type=False)
        elif isinstance(first, np.ndarray):
            assert first.dtype == second.dtype and np.array_equal(first, second), name
        else:
            assert first == second, name


@pytest.mark.parametrize("level", ["county", "tract", "precinct", "block"])
def test_prepared_units_are_the_same_and_are_not_built_again(mirror, monkeypatch, level):
    built = rhode_island(level)
    monkeypatch.setattr(state, "_build", lambda *_: pytest.fail("built again"))
    assert_same(built, rhode_island(level))


def test_prepared_units_follow_their_sources_and_the_software(mirror, monkeypatch):
    rhode_island()
    change_counts(mirror)
    census_cache.forget(fetch("RI", "census2020")[1])
    assert rhode_island().total_population == 661
    monkeypatch.setattr(prepared, "_software_digest", lambda: "newer")
    monkeypatch.setattr(prepared, "read_units", lambda _: pytest.fail("read a stale file"))
    rhode_island()


@pytest.mark.parametrize(
    "damage",
    [
        lambda old: old[:-40],
        lambda old: old.replace(b"Rho", b"Roa"),
        lambda old: old.replace(b"units/areas", b"unity/areas"),
    ],
)
def test_damaged_prepared_units_are_built_again(mirror, cache, damage):
    built = rhode_island()
    (path,) = (cache / "prepared").iterdir()
    write(path, damage(path.read_bytes()))
    assert_same(built, rhode_island())


def test_units_load_where_they_cannot_be_kept(mirror, cache):
    write(cache / "prepared", "a file, not a folder")
    assert note(rhode_island(), "matched").people == 660
