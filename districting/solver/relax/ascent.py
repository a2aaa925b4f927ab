"""Maximising the smoothed dual in rounds, while the temperature of its smoothing falls.

A round prices every candidate, shortlists the best, and takes a few L-BFGS steps on the shortlist
alone. If the next pricing shows that the dual fell, the round is undone, and tried again with more
centres and a heavier proximal term. Gains are measured in temperatures times the cost scale.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.relax.dual import Dual, Iterate, Limit
from districting.solver.relax.smoothed import MEMORY, lbfgs
from districting.solver.runtime.control import Control

MAX_ROUNDS = 150  # A guard against cycling: the tolerance is usually met in far fewer.
_STEPS_PER_ROUND = 30  # These take about as long as the pricing between rounds.
_COOLING = 0.6  # Slow enough that the last maximum is a good start at the next temperature.
_COOLING_GAIN = 0.3  # A round that predicts less lowers the temperature.
_CONVERGED_GAIN = 0.15  # At the last temperature, a round that predicts less has converged.
# Among many near-equal candidates a shortlist always predicts more than there is. So a round that
# really gains less than this has stalled, and counts as a share of a converged one.
_STALLED_GAIN, _STALLED_SHARE = 0.05, 0.25
_CONVERGED_ROUNDS = 2  # One alone may only have lacked a centre on its shortlist.
_ALLOWED_LOSS = 0.1  # A smaller fall of the dual is within the knapsacks' tolerance.
_TRUSTED_RATIO = 0.5  # As in a trust region: this share of the predicted gain allows longer steps.
_FIRST_PROXIMAL, _LEAST_PROXIMAL = 0.02, 0.001
_TIGHTENING, _LOOSENING = 4, 3  # Unequal, so that the proximal weight does not cycle.
# Limits on the bound over the cost scale, which turns a tolerance into a temperature.
_LEAST_BOUND_RATIO, _MOST_BOUND_RATIO = 1e-3, 3.0
_LAST_TEMPERATURE_SLACK = 1.2  # The last temperature moves with the bound, so near it is enough.
_LEAST_Y = 1e-4  # A centre with less leaves the shortlist.


def maximise(dual: Dual, start: Iterate, tolerance: float, control: Control) -> Iterate:
    for iterate in ascent_rounds(dual, start, tolerance):  # noqa: B007
        control.tick()
    return iterate


def ascent_rounds(
    dual: Dual,
    start: Iterate,
    tolerance: float,
    limits: tuple[Limit, ...] = (),
    rounds: int = MAX_ROUNDS,
    least_gain: float = 0.0,
) -> Iterator[Iterate]:
    """Yield after each round, until smoothing costs only about `tolerance` of the bound.

    A round ends early once a few of its steps gain less than `least_gain`.
    """
    stepper = _Stepper(dual, limits, start.temperature)
    current, values = dual.price_all(start, limits)
    listed, converged, undone, scale = start.active, 0.0, False, dual.scale(start)
    for _ in range(rounds):
        before, theta, excess = dual.smoothed(current, values, limits)
        if not undone:
            listed = dual.extend_shortlist(listed, excess)
        predicted, moved = stepper.step(
            current, theta, listed, least_gain * current.temperature * scale
        )
        trial, trial_values = dual.price_all(moved, limits)
        after, _, trial_excess = dual.smoothed(trial, trial_values, limits)
        scale = dual.scale(trial)
        if undone := not after >= before - _ALLOWED_LOSS * current.temperature * scale:
            listed = dual.extend_shortlist(listed, trial_excess)
            stepper.tighten()
            if not len(current.active):
                current = replace(current, active=trial.active, y=trial.y)
            yield current
            continue
        if after - before > _TRUSTED_RATIO * (predicted - before):
            stepper.loosen()
        current, values, listed = trial, trial_values, trial.active
        yield current
        temperature = current.temperature
        predicted_gain, gain = (np.array([predicted, after]) - before) / (temperature * scale)
        last = tolerance * min(_MOST_BOUND_RATIO, max(current.bound / scale, _LEAST_BOUND_RATIO))
        if temperature <= _LAST_TEMPERATURE_SLACK * last:
            if predicted_gain < _CONVERGED_GAIN:
                converged += 1
            else:
                converged = converged + _STALLED_SHARE if gain < _STALLED_GAIN else 0
            if converged >= _CONVERGED_ROUNDS:
                return
        elif predicted_gain < _COOLING_GAIN or gain < _STALLED_GAIN:
            current = replace(current, temperature=max(last, _COOLING * temperature))


class _Stepper:
    """L-BFGS on one shortlist after another, keeping its estimate of the curvature."""

    def __init__(self, dual: Dual, limits: tuple[Limit, ...], temperature: float) -> None:
        self._dual, self._limits, self._proximal = dual, limits, _FIRST_PROXIMAL
        self._metric = dual.metric(limits)
        self._memory: Floats = np.empty((2, MEMORY, len(self._metric)))
        self._state = np.array([0, temperature, *np.zeros(MEMORY)])

    def step(
        self, start: Iterate, theta: float, listed: Ints, least_gain: float
    ) -> tuple[float, Iterate]:
        """The value that the shortlist predicts, and where."""
        restricted, prices = self._dual.restrict(start, listed, self._limits), start.prices.copy()
        settings = (
            self._metric,
            self._proximal,
            _STEPS_PER_ROUND,
            least_gain,
            self._memory,
            self._state,
        )
        value, theta = lbfgs(self._dual.problem, restricted, prices, theta, *settings)
        thresholds, kept = start.thresholds.copy(), restricted.y > _LEAST_Y
        thresholds[listed] = restricted.thresholds
        active, y = listed[kept], restricted.y[kept]
        return value, Iterate(prices, thresholds, start.temperature, theta, active, y, start.bound)

    def tighten(self) -> None:
        """Shorten the steps, and discard the estimate of the curvature."""
        self._proximal, self._state[0] = _TIGHTENING * self._proximal, 0

    def loosen(self) -> None:
        self._proximal = max(_LEAST_PROXIMAL, self._proximal / _LOOSENING)
