"""Climbing the dual in rounds, while its smoothing cools.

A round prices every candidate, shortlists the promising ones, and takes a few L-BFGS steps on the
shortlist alone. A round that the next pricing shows to have gone downhill is undone, and tried
again with more centres and a stronger pull towards where it began.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.relax.dual import Dual, Iterate, Limit
from districting.solver.relax.smoothed import MEMORY, ascend
from districting.solver.runtime.control import Control

MAX_ROUNDS = 150
_STEPS_PER_ROUND = 30  # Take about as long as the pricing between rounds.
_COOLING = 0.6
_SETTLED = 0.3  # A round that promises less than this many temperatures is done with that one.
_FINISHED = 0.15  # The same, at the last temperature.
_STALLED = 0.05  # A round that really gains less has stalled, whatever it promised.
_LIVE = 1e-4  # A centre with a smaller y leaves the shortlist.
_FIRST_PULL, _LEAST_PULL = 0.02, 0.001


def summit(dual: Dual, start: Iterate, tolerance: float, control: Control) -> Iterate:
    for iterate in climb(dual, start, tolerance):  # noqa: B007
        control.tick()
    return iterate


def climb(
    dual: Dual,
    start: Iterate,
    tolerance: float,
    limits: tuple[Limit, ...] = (),
    rounds: int = MAX_ROUNDS,
) -> Iterator[Iterate]:
    """Yield after each round, until smoothing costs only about `tolerance` of the bound."""
    stepper = _Stepper(dual, limits, start.temperature)
    here, values = dual.price_all(start, limits)
    listed, calm, undone = start.live, 0.0, False
    for _ in range(rounds):
        before, theta, excess = dual.smoothed(here, values, limits)
        if not undone:
            listed = dual.extend_shortlist(listed, excess)
        hoped, moved = stepper.step(here, theta, listed)
        there, new_values = dual.price_all(moved, limits)
        after, _, new_excess = dual.smoothed(there, new_values, limits)
        scale = dual.scale(there)
        if undone := not after >= before - 0.1 * here.temperature * scale:
            listed = dual.extend_shortlist(listed, new_excess)
            stepper.hold_back()
            if not len(here.live):
                here = replace(here, live=there.live, y=there.y)
            yield here
            continue
        if after - before > 0.5 * (hoped - before):
            stepper.let_go()
        here, values, listed = there, new_values, there.live
        yield here
        promised, gained = (np.array([hoped, after]) - before) / (here.temperature * scale)
        coldest = tolerance * min(3.0, max(here.bound / scale, 1e-3))
        # Among many near-equal candidates a shortlist always promises more than there is.
        stalled = gained < _STALLED
        if here.temperature <= 1.2 * coldest:
            calm = calm + 1 if promised < _FINISHED else calm + 0.25 if stalled else 0
            if calm >= 2:
                return
        elif promised < _SETTLED or stalled:
            here = replace(here, temperature=max(coldest, _COOLING * here.temperature))


class _Stepper:
    """L-BFGS on one shortlist after another, keeping what it has learnt of the curvature."""

    def __init__(self, dual: Dual, limits: tuple[Limit, ...], temperature: float) -> None:
        self._dual, self._limits, self._pull = dual, limits, _FIRST_PULL
        self._metric = dual.metric(limits)
        self._memory: Floats = np.empty((2, MEMORY, len(self._metric)))
        self._state = np.array([0, temperature, *np.zeros(MEMORY)])

    def step(self, here: Iterate, theta: float, listed: Ints) -> tuple[float, Iterate]:
        """The value that the shortlist promises, and where."""
        restricted, prices = self._dual.restrict(here, listed, self._limits), here.prices.copy()
        settings = self._metric, self._pull, _STEPS_PER_ROUND, self._memory, self._state
        hoped, theta = ascend(self._dual.problem, restricted, prices, theta, *settings)
        thresholds, alive = here.thresholds.copy(), restricted.y > _LIVE
        thresholds[listed] = restricted.thresholds
        live, y = listed[alive], restricted.y[alive]
        return hoped, Iterate(prices, thresholds, here.temperature, theta, live, y, here.bound)

    def hold_back(self) -> None:
        self._pull, self._state[0] = 4 * self._pull, 0

    def let_go(self) -> None:
        self._pull = max(_LEAST_PULL, self._pull / 3)
