"""Where to branch: a region whose number of centres is fractional, and costly to round either way.

Branching on one centre does nothing, as its y moves to a neighbour. A region forces a fraction of a
centre across its edge, so a good one has no centres near that edge. Carrying a centre a distance δ
costs about δ·(δ + 2·s) a person, where s is how far it already is from the middle of its people.
"""

import math
from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Bools, Floats
from districting.solver.runtime.compiled import inner_kernel, kernel

_DISCS = 240  # Scoring this many costs less than trying one.
_OFFSET_DISCS = _DISCS // 3  # Those that lie from a centre towards the middle of its people.
# Powers of ten by which a disc's middle is moved out: from tight discs to near half-planes.
_RANDOM_POWERS, _OFFSET_POWERS = (-1.5, 1), (0, 1.3)
_EDGE_POSITIONS = (0.15, 0.5, 0.85)  # Tried for the edge, between one centre and the next.
_LEAST_FRACTION = 0.02  # Smoothing alone leaves counts this far from whole.
_LEAST_DIFFERENCE = 0.2  # Centres on which two regions must differ to be worth trying both.


@dataclass(frozen=True, eq=False)
class Disc:
    """With its middle far away, it is a half-plane."""

    middle: Floats
    radius: float

    def contains(self, points: Floats) -> Bools:
        return np.linalg.norm(points - self.middle, axis=1) <= self.radius


def is_fractional(count: float) -> bool:
    return _LEAST_FRACTION < count % 1 < 1 - _LEAST_FRACTION


def propose_regions(
    points: Floats, places: Floats, y: Floats, offsets: Floats, rng: np.random.Generator
) -> list[Disc]:
    """Many random discs, the most promising first.

    The activations y are at `places`, and `offsets` lead from each to the middle of its people.
    """
    spans = 2 * np.linalg.norm(offsets, axis=1)
    anchors = rng.choice(len(y), _DISCS, p=y / y.sum())
    directions = points[rng.integers(len(points), size=_DISCS)] - places[anchors]
    directions *= rng.choice([-1, 1], (_DISCS, 1)) * 10 ** rng.uniform(*_RANDOM_POWERS, (_DISCS, 1))
    weights = y * spans**2 + 1e-12
    anchors[:_OFFSET_DISCS] = rng.choice(len(y), _OFFSET_DISCS, p=weights / weights.sum())
    directions[:_OFFSET_DISCS] = offsets[anchors[:_OFFSET_DISCS]] * 10 ** rng.uniform(
        *_OFFSET_POWERS, (_OFFSET_DISCS, 1)
    )
    middles = places[anchors] + directions
    distances = np.linalg.norm(middles[:, None] - places, axis=2)
    order = np.argsort(distances, axis=1)
    scores, radii = _best_radii(
        np.take_along_axis(distances, order, axis=1), y[order], spans[order]
    )
    best_first = np.argsort(-scores)[: np.count_nonzero(scores)]
    return [Disc(middles[shape], radii[shape]) for shape in best_first]


def add_different(
    chosen: list[Disc], discs: list[Disc], count: int, places: Floats, y: Floats
) -> list[Disc]:
    """`chosen` and the first of `discs`, up to `count` in all, so that no two are alike."""
    chosen, seen = list(chosen), [disc.contains(places) for disc in chosen]
    for disc in discs:
        if len(chosen) >= count:
            break
        inside = disc.contains(places)
        if all(
            min(y[inside != other].sum(), y[inside == other].sum()) > _LEAST_DIFFERENCE
            for other in seen
        ):
            seen.append(inside)
            chosen.append(disc)
    return chosen


@kernel
def _best_radii(distances: Floats, y: Floats, spans: Floats) -> tuple[Floats, Floats]:
    """For each row, the radius at which rounding costs most, as the product of both ways."""
    scores, radii = np.zeros(len(y)), np.zeros(len(y))
    for row in range(len(y)):
        inside, centres = 0.0, (distances[row], y[row], spans[row])
        for last in range(y.shape[1] - 1):
            inside += y[row, last]
            fraction = inside - math.floor(inside)
            if not _LEAST_FRACTION < fraction < 1 - _LEAST_FRACTION:
                continue
            for part in _EDGE_POSITIONS:
                radius = (1 - part) * distances[row, last] + part * distances[row, last + 1]
                down = _crossing(centres, radius, last, -1, fraction)
                up = _crossing(centres, radius, last + 1, 1, 1 - fraction)
                if down * up > scores[row]:
                    scores[row], radii[row] = down * up, radius
    return scores, radii


@inner_kernel
def _crossing(
    centres: tuple[Floats, Floats, Floats], radius: float, at: int, step: int, amount: float
) -> float:
    """The cost of carrying the nearest `amount` of y to the edge."""
    distances, y, spans = centres
    total = 0.0
    while amount > 0 and 0 <= at < len(y):
        carried = abs(distances[at] - radius)
        total += min(amount, y[at]) * carried * (carried + spans[at])
        amount, at = amount - y[at], at + step
    return total
