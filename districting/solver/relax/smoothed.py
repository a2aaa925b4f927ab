"""The smoothed dual over a shortlist of centres, and its ascent by L-BFGS.

    D(μ, λ) = Σ p·μ + k·θ − Σᵢ Tᵢ·softplus((θ − vᵢ + Σ_{r ∋ i} λᵣ)/Tᵢ) + Σᵣ min(λᵣ·leastᵣ, λᵣ·mostᵣ)

with yᵢ the sigmoid of the same argument, and θ set so that Σ y = k. Its gradient in μⱼ is
pⱼ·(1 − Σᵢ yᵢ·zᵢⱼ). Each λᵣ prices a limit on the number of centres in a region.
"""

import math
from typing import NamedTuple

import numpy as np

from districting.model.arrays import Floats
from districting.solver.problem import Problem
from districting.solver.relax.knapsack import share, solve_knapsack
from districting.solver.relax.pricing import Columns
from districting.solver.runtime.compiled import allocating_inner_kernel, inner_kernel, kernel

NEGLIGIBLE = 14.0  # Temperatures above θ at which y falls below one in a million.
MEMORY = 12  # Pairs of moves and gradient changes that L-BFGS keeps; 5 to 20 is usual.
_STEPS_PER_CHECK = 4  # The gain of one step says little.
_MAX_BACKTRACKS = 12  # Each at least halves the step.
_ARMIJO = 1e-4  # The usual share of the predicted step_scale that a step must achieve.
_LEAST_SHRINK, _MOST_SHRINK = 0.5, 0.1  # The usual limits on a backtrack's interpolated factor.
_MAX_NEWTON_STEPS = 200  # Enough to bracket and bisect any θ.
_COUNT_TOLERANCE = 1e-4  # On Σ y = k.
_LEAST_Y = 1e-5  # A centre with less adds nothing measurable to the gradient.


class Restricted(NamedTuple):
    """The dual over m shortlisted centres, with (m,) arrays. `thresholds` and `y` are outputs too.

    regions is (r, m), 1 where a centre is in a region, and limits is (r, 2): least and most.
    """

    columns: Columns
    people: Floats
    widths: Floats
    temperatures: Floats
    regions: Floats
    limits: Floats
    thresholds: Floats
    y: Floats


@kernel
def activate(
    values: Floats, temperatures: Floats, k: int, theta: float, y: Floats
) -> tuple[float, float]:
    """Fill y with a smooth choice of the k smallest values. Returns their smoothed sum and θ."""
    floor, ceiling, stride, total = -np.inf, np.inf, 0.0, 0.0
    for temperature in temperatures:
        stride = max(stride, 2 * temperature)
    for _ in range(_MAX_NEWTON_STEPS):
        count = slope = 0.0
        for i in range(len(values)):
            excess = (values[i] - theta) / temperatures[i]
            y[i] = 1 / (1 + math.exp(excess)) if excess < NEGLIGIBLE else 0.0
            count += y[i]
            slope += y[i] * (1 - y[i]) / temperatures[i]
        if abs(count - k) < _COUNT_TOLERANCE:
            break
        if count < k:
            floor = theta
        else:
            ceiling = theta
        step = min(abs(k - count) / slope, stride) if slope > 0 else stride
        stride *= 2
        theta += step if count < k else -step
        if not floor < theta < ceiling:
            theta = 0.5 * (floor + ceiling)
    for i in range(len(values)):
        if y[i] > 0.5:
            total += values[i] - theta + temperatures[i] * math.log(y[i])
        elif y[i] > 0:
            total += temperatures[i] * math.log1p(-y[i])
    return total + k * theta, theta


@allocating_inner_kernel
def evaluate(
    problem: Problem, dual: Restricted, point: Floats, theta: float, gradient: Floats
) -> tuple[float, float]:
    """D and θ at point = (μ, λ). Fills `gradient`."""
    starts, slots, costs, weights = dual.columns
    people, regions, thresholds, y = dual.people, dual.regions, dual.thresholds, dual.y
    n, m = len(people), len(y)
    values, reduced = np.zeros(m), np.empty(n)
    for region in range(len(regions)):
        for i in range(m):
            values[i] -= point[n + region] * regions[region, i]
    for i in range(m):
        start, size = np.uint64(starts[i]), starts[i + 1] - starts[i]
        for item in range(np.uint64(size)):
            reduced[item] = costs[start + item] - point[slots[start + item]]
        value, thresholds[i] = solve_knapsack(
            reduced[:size],
            weights[starts[i] : starts[i + 1]],
            thresholds[i],
            dual.widths[i],
            problem.lower,
            problem.upper,
            np.inf,
            np.inf,
        )
        values[i] += value
    total, theta = activate(values, dual.temperatures, problem.k, theta, y)
    for slot in range(n):
        total += people[slot] * point[slot]
        gradient[slot] = people[slot]
    for i in range(m):
        if y[i] > _LEAST_Y:
            activation, threshold, width = y[i], thresholds[i], dual.widths[i]
            for item in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
                slot = slots[item]
                z = share(costs[item] - point[slot], threshold, width)
                gradient[slot] -= activation * weights[item] * z
    softness = dual.temperatures.mean()
    for region in range(len(regions)):
        least, most, multiplier = dual.limits[region, 0], dual.limits[region, 1], point[n + region]
        # The count that the limits allow and λ favours, with the kink at λ = 0 rounded off.
        anchor = least if least > 0 else most
        count = min(most, max(least, anchor - multiplier / softness))
        total += multiplier * count + 0.5 * softness * (count - anchor) ** 2
        gradient[n + region] = count - dot(regions[region], y)
    return total, theta


@kernel
def lbfgs(
    problem: Problem,
    dual: Restricted,
    point: Floats,
    theta: float,
    metric: Floats,
    proximal: float,
    steps: int,
    least_gain: float,
    memory: Floats,
    state: Floats,
) -> tuple[float, float]:
    """Raise D by moving `point` in place, for `steps` steps at most. Returns D and θ there.

    It stops early once a few steps together gain less than `least_gain`.
    `metric` is a diagonal estimate of the inverse curvature. A proximal term of weight `proximal`
    keeps the prices near their start, where the shortlist still describes the whole problem.
    `memory` holds the last moves and gradient changes; `state`, their count, the scale of the
    first step and their curvatures.
    """
    size = len(point)
    start, trial, direction = point.copy(), np.empty(size), np.empty(size)
    gradient, trial_gradient = np.empty(size), np.empty(size)
    moves, changes = memory[0], memory[1]
    curvatures, factors = state[2:], np.empty(MEMORY)
    value, theta = evaluate(problem, dual, point, theta, gradient)
    pairs, step_scale = int(state[0]), state[1]
    earlier = value
    for step in range(steps):
        if step > 0 and step % _STEPS_PER_CHECK == 0:
            if value - earlier < least_gain:
                break
            earlier = value
        oldest = max(0, pairs - MEMORY)
        for j in range(size):
            direction[j] = gradient[j]
        for pair in range(pairs - 1, oldest - 1, -1):
            at = pair % MEMORY
            factors[at] = dot(moves[at], direction) / curvatures[at]
            _add(direction, -factors[at], changes[at])
        for j in range(size):
            direction[j] *= step_scale * metric[j]
        for pair in range(oldest, pairs):
            at = pair % MEMORY
            _add(direction, factors[at] - dot(changes[at], direction) / curvatures[at], moves[at])
        slope, length, reached = dot(gradient, direction), 1.0, -np.inf
        for _ in range(_MAX_BACKTRACKS):
            penalty = 0.0
            for j in range(size):
                trial[j] = point[j] + length * direction[j]
            reached, theta = evaluate(problem, dual, trial, theta, trial_gradient)
            for j in range(size):
                penalty_slope = proximal * (trial[j] - start[j]) / metric[j]
                trial_gradient[j] -= penalty_slope
                penalty += 0.5 * penalty_slope * (trial[j] - start[j])
            reached -= penalty
            if reached >= value + _ARMIJO * length * slope:
                break
            peak = 0.5 * slope * length / (slope * length - (reached - value))
            length *= min(_LEAST_SHRINK, max(_MOST_SHRINK, peak))
        if not reached > value:
            pairs = 0
            break
        curvature = spread = 0.0
        for j in range(size):
            change = gradient[j] - trial_gradient[j]
            curvature += change * length * direction[j]
            spread += change * change * metric[j]
        if curvature > 0 and spread > 0:
            at = pairs % MEMORY
            for j in range(size):
                moves[at, j], changes[at, j] = (
                    length * direction[j],
                    gradient[j] - trial_gradient[j],
                )
            curvatures[at], step_scale = curvature, curvature / spread
            pairs += 1
        for j in range(size):
            point[j], gradient[j] = trial[j], trial_gradient[j]
        value = reached
    state[0], state[1] = pairs, step_scale
    return evaluate(problem, dual, point, theta, gradient)


@kernel
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@inner_kernel
def _add(target: Floats, factor: float, source: Floats) -> None:
    for j in range(len(target)):
        target[j] += factor * source[j]
