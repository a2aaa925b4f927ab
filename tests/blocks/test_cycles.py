import numpy as np
import pytest

from districting.model.grouping import Grouping
from districting.model.parameters import Parameters
from districting.pipeline.blocks import as_blocks, balance_borders
from districting.pipeline.problem import pose
from districting.solver.blocks.cycles import count_splits, without_a_piece
from districting.solver.runtime.control import Control
from tests.blocks.block_maps import are_whole, cells, loads


def arrays_of(blocks, k, groups, locked=None):
    nobody = np.full(len(blocks), -1)
    problem = pose(blocks, Parameters(k, max_range=1))
    return as_blocks(
        blocks, problem, [groups], nobody, nobody > 0 if locked is None else locked, 0.2
    )


def test_a_piece_that_holds_its_district_together_takes_along_what_it_cuts_off(blocks):
    rows, columns = cells(blocks)
    arrays, halves = arrays_of(blocks, 2, rows // 16), columns // 24
    plans = list(without_a_piece(arrays, halves))
    assert [count_splits(arrays, plan) for plan in plans] == [2, 2, 2, 2, 1, 1]
    assert all(are_whole(blocks, plan) and len(set(plan)) == 2 for plan in plans)


def test_a_piece_stays_if_it_would_cut_off_a_locked_block(blocks):
    rows, columns = cells(blocks)
    arrays = arrays_of(blocks, 2, rows // 16, locked=(rows == 0) | (rows == 47))
    assert not list(without_a_piece(arrays, columns // 24))


@pytest.mark.slow
def test_a_group_with_an_exclave_is_brought_down_to_a_tree(blocks):
    rows, columns = cells(blocks)
    groups = np.where((rows // 4 == 7) & (columns // 4 == 3), 8, rows // 16 * 3 + columns // 16)
    names = tuple("abcdefghi")
    grouping = Grouping("town", groups, names, names, "town", "towns")
    parameters = Parameters(3, max_range=1, splits="few")
    labels = balance_borders(blocks, parameters, [grouping], columns // 16, Control())
    assert np.ptp(loads(blocks, labels)) <= 1 and are_whole(blocks, labels)
    assert len(set(zip(groups, labels, strict=True))) - 9 == 2
