"""Removing splits that balance does not need.

Join each district to the groups that it has a piece of. Without a cycle, that graph has at most
k − 1 splits. A piece on a cycle can be given away, and its people made up the other way round.
"""

from collections.abc import Iterator

import numpy as np

from districting.model.arrays import Ints
from districting.solver.blocks.clusters import connected_parts
from districting.solver.blocks.moves import Blocks


def count_splits(blocks: Blocks, labels: Ints) -> int:
    """Of the first grouping."""
    pieces = _pieces(blocks, labels)
    return len(pieces) - len(np.unique(pieces[:, 0]))


def without_a_piece(blocks: Blocks, labels: Ints) -> Iterator[Ints]:
    """Plans with one piece on a cycle given to another district of its group, smallest first.

    Their districts are as connected as before, but not balanced.
    """
    problem, groups = blocks.problem, blocks.groups[0][blocks.cells]
    pieces = _pieces(blocks, labels)
    graph = pieces + np.array([problem.k, 0])  # Districts, then groups.
    borders = np.column_stack([blocks.tails, blocks.graph.neighbours])
    parts = connected_parts(borders, [labels]).max()
    people = np.bincount((groups + 1) * problem.k + labels, problem.population)
    for piece in np.argsort(people[(pieces + np.array([1, 0])) @ [problem.k, 1]], kind="stable"):
        group, district = pieces[piece]
        joined = connected_parts(np.delete(graph, piece, 0), [np.zeros(graph.max() + 1, np.int64)])
        if joined[district] != joined[problem.k + group]:
            continue
        inside = (groups == group) & (labels == district)
        if blocks.locked[inside].any() or inside.sum() == (labels == district).sum():
            continue
        for heir in np.unique(labels[(groups == group) & ~inside & ~blocks.locked]):
            plan = np.where(inside, heir, labels)
            if connected_parts(borders, [plan]).max() <= parts:
                yield plan
                break


def _pieces(blocks: Blocks, labels: Ints) -> Ints:
    """(pieces, 2) each group, with each district that has some of it."""
    groups, k = blocks.groups[0][blocks.cells], blocks.problem.k
    return np.column_stack(np.divmod(np.unique((groups * k + labels)[groups >= 0]), k))
