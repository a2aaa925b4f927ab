"""Removing splits that balance does not need.

Join each district to the groups that it has a piece of. Without a cycle, that graph has at most
k − 1 splits. A piece on a cycle can be given away, and its people made up the other way round.
"""

from collections.abc import Iterator

import numpy as np

from districting.model.arrays import Ints
from districting.solver.blocks.clusters import connected_parts
from districting.solver.blocks.moves import Blocks
from districting.solver.blocks.openings import split_costs


def count_splits(blocks: Blocks, labels: Ints) -> int:
    """Of the first grouping."""
    pieces = _pieces(blocks, labels)
    return len(pieces) - len(np.unique(pieces[:, 0]))


def same_pieces(blocks: Blocks, first: Ints, second: Ints) -> bool:
    return np.array_equal(_pieces(blocks, first), _pieces(blocks, second))


def without_a_piece(blocks: Blocks, labels: Ints) -> Iterator[Ints]:
    """Plans with one piece on a cycle given to another district of its group, smallest first.

    Their districts are as connected as before, but not balanced. Last come those in which the
    piece held a district together, so that what it cuts off has to move too.
    """
    borders = np.column_stack([blocks.tails, blocks.graph.neighbours])
    parts, splits = connected_parts(borders, [labels]).max(), count_splits(blocks, labels)
    cutting = []
    for piece, heirs in _pieces_on_cycles(blocks, labels):
        for heir in heirs:
            plan = _given(labels, piece, heir)
            if connected_parts(borders, [plan]).max() <= parts:
                yield plan
                break
        else:
            cutting.append((piece, heirs))
    for piece, heirs in cutting:
        for heir in heirs:
            plan = _reconnected(blocks, borders, _given(labels, piece, heir))
            connected = connected_parts(borders, [plan]).max() <= parts
            if connected and count_splits(blocks, plan) < splits:
                yield plan
                break


def _pieces_on_cycles(blocks: Blocks, labels: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The blocks of each piece that may go, smallest first, and its group's other districts."""
    problem, groups = blocks.problem, blocks.groups[0][blocks.cells]
    pieces = _pieces(blocks, labels)
    graph = pieces + np.array([problem.k, 0])  # Districts, then groups.
    people = np.bincount((groups + 1) * problem.k + labels, problem.population)
    for piece in np.argsort(people[(pieces + np.array([1, 0])) @ [problem.k, 1]], kind="stable"):
        group, district = pieces[piece]
        joined = connected_parts(np.delete(graph, piece, 0), [np.zeros(graph.max() + 1, np.int64)])
        if joined[district] != joined[problem.k + group]:
            continue
        inside = (groups == group) & (labels == district)
        if blocks.locked[inside].any() or inside.sum() == (labels == district).sum():
            continue
        heirs = np.unique(labels[(groups == group) & ~inside & ~blocks.locked])
        yield np.flatnonzero(inside), heirs


def _given(labels: Ints, units: Ints, district: int) -> Ints:
    labels = labels.copy()
    labels[units] = district
    return labels


def _reconnected(blocks: Blocks, borders: Ints, labels: Ints) -> Ints:
    """Each detached part without locks goes to the neighbour that it adds the fewest splits to."""
    parts = connected_parts(borders, [labels])
    people = np.bincount(parts, blocks.problem.population)
    order = np.argsort(-people, kind="stable")
    districts = labels[np.unique(parts, return_index=True)[1]]
    attached = np.isin(parts, order[np.unique(districts[order], return_index=True)[1]])
    for part in np.setdiff1d(parts[~attached], parts[blocks.locked]):
        inside = parts == part
        beside = np.unique(labels[borders[inside[borders[:, 0]] & attached[borders[:, 1]], 1]])
        costs = split_costs(blocks, labels)[np.unique(blocks.cells[inside])].sum(axis=0)[beside]
        if np.isfinite(costs).any():
            labels, attached = np.where(inside, beside[costs.argmin()], labels), attached | inside
    return labels


def _pieces(blocks: Blocks, labels: Ints) -> Ints:
    """(pieces, 2) each group, with each district that has some of it."""
    groups, k = blocks.groups[0][blocks.cells], blocks.problem.k
    return np.column_stack(np.divmod(np.unique((groups * k + labels)[groups >= 0]), k))
