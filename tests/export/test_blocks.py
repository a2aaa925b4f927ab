import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from districting import DistrictingError, InputError, load, save
from districting.export.equivalency import match_blocks
from districting.export.saving import export_bytes
from tests.plans import grid, result_of

TRACTS = grid(2, 1, ids=np.array(["01001020100", "01001020200"]))
BLOCKS = ["010010201001000", "010010201002000", "010010202001000"]


def test_blocks_take_their_tracts_district_once_each():
    content = export_bytes(result_of(TRACTS, [1, 0]), "blocks.csv", blocks=BLOCKS * 2)
    assert content.decode().split() == [
        "GEOID,DISTRICT",
        f"{BLOCKS[0]},2",
        f"{BLOCKS[1]},2",
        f"{BLOCKS[2]},1",
    ]


def test_blocks_find_their_block_group():
    groups = grid(2, 1, ids=np.array(["010010201002", "010010201001"]))
    assert match_blocks(groups, BLOCKS[:2]).positions.tolist() == [1, 0]


def test_blocks_in_water_or_another_county_are_left_out_and_reported():
    match = match_blocks(TRACTS, [*BLOCKS, "010019900000001", "010030101001000"])
    assert match.blocks.tolist() == BLOCKS and "2 blocks in no unit" in match.notes[0]


def test_a_populated_unit_without_blocks_is_reported():
    assert "1 populated unit, such as 01001020200" in match_blocks(TRACTS, BLOCKS[:2]).notes[0]


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ([BLOCKS[0], "010010202011000"], "different censuses"),
        (["190010201001000"], "None of the blocks"),
        (["10010201001000"], "15 digits"),
        ([], "empty"),
        ("blocks.txt", "not a file name"),
    ],
)
def test_the_wrong_blocks_are_refused(blocks, cause):
    with pytest.raises(InputError, match=cause):
        match_blocks(TRACTS, blocks)


def test_units_without_census_ids_are_refused():
    with pytest.raises(InputError, match="Census IDs"):
        match_blocks(grid(2, 1), BLOCKS)


def test_blocks_match_connecticuts_new_county_codes():
    tracts = grid(2, 1, ids=np.array(["09110400100", "09190010101"]))
    assert match_blocks(tracts, ["090010101011000", "090034001001000"]).positions.tolist() == [1, 0]


def test_blocks_are_their_own_list():
    blocks = grid(3, 1, ids=np.array(BLOCKS), counties=np.full(3, "01001"))
    result = result_of(blocks, [0, 1, 1])
    assert export_bytes(result, "blocks.csv") == export_bytes(result, "assignment.csv")


def test_a_list_that_cannot_be_had_fails_only_an_export_that_names_it(tmp_path):
    source = {"state": "AL", "data": "census2020", "level": "tract"}
    result = result_of(replace(TRACTS, source=source, counties=np.full(2, "01001")), [0, 1])
    with pytest.raises(DistrictingError, match="download"):
        save(result, tmp_path, exports="blocks.csv")
    assert tmp_path / "blocks.csv" not in save(result, tmp_path, exports="all")
    assert "blocks.csv was not saved" in (tmp_path / "summary.json").read_text()


@pytest.mark.slow
def test_the_bureaus_list_gives_every_block_a_district_water_too(monkeypatch, census_url, shared):
    monkeypatch.setenv("DISTRICTING_CENSUS_URL", census_url)
    units = load(state="RI", data="census2020")
    result = result_of(units, np.arange(len(units)) % 2)
    exported = pd.read_csv(io.BytesIO(export_bytes(result, "blocks.csv")), index_col="GEOID")
    real = pd.read_csv(shared / "blocks" / "RI_2020_blocks.csv.gz", index_col=0)
    assert sorted(exported.index) == sorted(real.index)
    by_tract = result.assignment.reindex((exported.index // 10_000).astype(str)).to_numpy()
    on_land = ~np.isnan(by_tract)
    assert not on_land.all() and (exported.DISTRICT[on_land] == by_tract[on_land]).all()
