import numpy as np
import pytest

from districting import InputError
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
