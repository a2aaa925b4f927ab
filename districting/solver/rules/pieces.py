"""Pieces: connected units of one group, which a bisection treats as one node."""

from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import Region
from districting.solver.runtime.compiled import strict_kernel

# Where a unit is while a region is cut in two.
FIRST, SECOND, UNDECIDED = 0, 1, 2

# Columns of totals, each of which adds up over units. MASS is the people and a trace, so that empty
# units have a place; X, Y, Z and SQUARES are its moments. OUTER and INNER are km of border round
# and within the region. PULL is the mass that the present plan has on the second side, less that on
# the first. BIAS is what being on the first side costs in people moved and locks broken.
PEOPLE, MASS, X, Y, Z, SQUARES, AREA, OUTER, INNER, PULL, BIAS = range(11)
COLUMNS = 11


class Pieces(NamedTuple):
    """The graph of the pieces that the undecided units form.

    Attributes:
        units, firsts: Piece i is units[firsts[i]:firsts[i + 1]].
        starts, neighbours, lengths: Its borders with other pieces, as in `Graph`.
        beside: (pieces, 2) its km of border with the units that are on either side already.
        totals: (pieces, COLUMNS). INNER leaves out the borders within the piece.
    """

    units: Ints
    firsts: Ints
    starts: Ints
    neighbours: Ints
    lengths: Floats
    beside: Floats
    totals: Floats


@strict_kernel
def contract(
    region: Region, unit_totals: Floats, sides: Ints, undecided: Ints, level: int
) -> Pieces:
    (starts, neighbours), lengths, nesting = region.graph, region.lengths, region.nesting[level]
    piece_of, units = np.full(len(sides), -1), np.empty(len(undecided), np.int64)
    firsts = np.zeros(len(undecided) + 1, np.int64)
    count = tail = edge_count = 0
    for seed in undecided:
        edge_count += starts[seed + 1] - starts[seed]
        if piece_of[seed] >= 0:
            continue
        piece_of[seed], units[tail], head, tail = count, seed, tail, tail + 1
        while head < tail and level < len(region.nesting) - 1:
            unit, head = units[head], head + 1
            for edge in range(starts[unit], starts[unit + 1]):
                other = neighbours[edge]
                same = nesting[other] == nesting[seed] and sides[other] == UNDECIDED
                if same and piece_of[other] < 0:
                    piece_of[other], units[tail], tail = count, other, tail + 1
        count += 1
        firsts[count] = tail

    own_starts, slots = np.zeros(count + 1, np.int64), np.full(count, -1)
    own_neighbours, own_lengths = np.empty(edge_count, np.int64), np.empty(edge_count)
    beside, totals, end = np.zeros((count, 2)), np.zeros((count, COLUMNS)), 0
    for piece in range(count):
        inner = 0.0
        for position in range(firsts[piece], firsts[piece + 1]):
            unit = units[position]
            for column in range(COLUMNS):
                totals[piece, column] += unit_totals[unit, column]
            for edge in range(starts[unit], starts[unit + 1]):
                other = piece_of[neighbours[edge]]
                if other == piece:
                    continue
                inner += lengths[edge]
                if other < 0:
                    beside[piece, sides[neighbours[edge]]] += lengths[edge]
                elif slots[other] >= own_starts[piece]:
                    own_lengths[slots[other]] += lengths[edge]
                else:
                    slots[other], own_neighbours[end], own_lengths[end] = end, other, lengths[edge]
                    end += 1
        own_starts[piece + 1], totals[piece, INNER] = end, inner
    return Pieces(units, firsts, own_starts, own_neighbours, own_lengths, beside, totals)
