"""An order of the pieces that can be cut at many places, leaving both sides connected."""

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.rules.pieces import FIRST, INNER, PEOPLE, SECOND, Pieces
from districting.solver.runtime.compiled import strict_kernel


@strict_kernel
def grow_side(
    pieces: Pieces, keys: Floats, smoothing: float, fitting: float, least: float, most: float
) -> Ints:
    """The pieces that the first side takes, each beside it, until it gains over `most` people.

    The next is the one with the lowest key, in km, plus `smoothing` times the border that it adds.
    One that brings the gain between `least` and `most` gets a bonus of `fitting` times its border,
    and one that would pass them the same as a penalty.
    """
    starts, neighbours, lengths, totals = (
        pieces.starts,
        pieces.neighbours,
        pieces.lengths,
        pieces.totals,
    )
    count = len(keys)
    order, frontier, ranks = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    reached, size, taken, heaviest = np.zeros(count, np.bool_), 0, 0, 0.0
    for piece in range(count):
        shared = pieces.beside[piece, FIRST]
        ranks[piece] = keys[piece] + smoothing * (totals[piece, INNER] - 2 * shared)
        heaviest = max(heaviest, totals[piece, PEOPLE])
        if shared > 0:
            reached[piece], frontier[size], size = True, piece, size + 1
    if size == 0:
        frontier[0], size = np.argmin(keys), 1
        reached[frontier[0]] = True
    while size > 0 and most >= 0:
        best, lowest, fits = 0, np.inf, fitting > 0 and 0 < least <= heaviest
        for slot in range(size):
            piece = frontier[slot]
            rank = ranks[piece]
            if fits and totals[piece, PEOPLE] >= least:
                bonus = fitting * totals[piece, INNER]
                rank += bonus if totals[piece, PEOPLE] > most else -bonus
            if rank < lowest:
                best, lowest = slot, rank
        piece, size = frontier[best], size - 1
        frontier[best], order[taken], taken = frontier[size], piece, taken + 1
        least, most = least - totals[piece, PEOPLE], most - totals[piece, PEOPLE]
        for edge in range(starts[piece], starts[piece + 1]):
            other = neighbours[edge]
            ranks[other] -= 2 * smoothing * lengths[edge]
            if not reached[other]:
                reached[other], frontier[size], size = True, other, size + 1
    return order[:taken]


@strict_kernel
def cuttable_order(pieces: Pieces, keys: Floats, grown: Ints) -> tuple[Ints, Bools]:
    """All the pieces in order, and (pieces + 1,) the positions at which that can be cut.

    The growth is undone from its end. A piece joins the second side once it is connected to it, so
    whatever a grown piece cuts off comes into the first side together with that piece.
    """
    starts, neighbours, count = pieces.starts, pieces.neighbours, len(keys)
    free, joined = np.ones(count, np.bool_), np.zeros(count, np.bool_)
    for piece in grown:
        free[piece] = False
    touches, anchored, furthest = np.empty(count, np.bool_), False, grown[-1]
    for piece in range(count):
        touches[piece] = pieces.beside[piece, SECOND] > 0
        anchored |= touches[piece]
        if free[piece] and (not free[furthest] or keys[piece] > keys[furthest]):
            furthest = piece
    if not anchored:
        touches[furthest] = True

    order, cuts = np.empty(count, np.int64), np.zeros(count + 1, np.bool_)
    head = tail = count
    cuts[count] = cuts[0] = True
    for piece in range(count):
        if free[piece] and touches[piece]:
            joined[piece], order[tail - 1], tail = True, piece, tail - 1
    for step in range(len(grown), -1, -1):
        if step < len(grown):
            piece = grown[step]
            free[piece] = True
            if touches[piece]:
                joined[piece], order[tail - 1], tail = True, piece, tail - 1
        while head > tail:
            head -= 1
            for edge in range(starts[order[head]], starts[order[head] + 1]):
                other = neighbours[edge]
                touches[other] = True
                if free[other] and not joined[other]:
                    joined[other], order[tail - 1], tail = True, other, tail - 1
        cuts[tail] = True
    for piece in range(count):  # Only in a region that is not connected.
        if not joined[piece]:
            order[tail - 1], tail = piece, tail - 1
    return order, cuts
