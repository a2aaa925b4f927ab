"""One centre's continuous knapsack: v = min Σ p·r·z with L ≤ Σ p·z ≤ U and 0 ≤ z ≤ 1.

r is a unit's reduced cost d^α − μ. The centre takes the units with r below a threshold t, and

    v ≥ Σ p·min(0, r − t) + min(t·L, t·U)

for any t, with equality at the best. The step in z is smoothed into a ramp of some width, so that
v has a gradient and Newton's method finds t in a pass or two from its last value.
"""

import numpy as np

from districting.model.arrays import Floats
from districting.solver.runtime.compiled import inner_kernel

_LOAD_TOLERANCE = 2e-4  # Of a district. One more Newton step follows, at no cost.
_MAX_PASSES = 80  # Enough to bracket and bisect any threshold.
_LEAST_RAMP = 1e-9  # Of a district. With fewer people on the ramp, Newton's method has no slope.
_STRIDE_GROWTH = 3  # The longest step allowed grows by this until the threshold is bracketed.
UNFILLABLE = 1e100  # The v of a centre with too few people in reach.


@inner_kernel
def share(reduced: float, threshold: float, width: float) -> float:
    """z on the ramp."""
    return min(1.0, max(0.0, 0.5 + (threshold - reduced) / width))


@inner_kernel
def knapsack_bound(
    reduced: Floats, people: Floats, threshold: float, lower: float, upper: float
) -> float:
    """The unsmoothed formula above: never more than v."""
    total = 0.0
    for item in range(len(reduced)):
        total += people[item] * min(0.0, reduced[item] - threshold)
    return total + min(threshold * lower, threshold * upper)


@inner_kernel
def solve_knapsack(
    reduced: Floats,
    people: Floats,
    threshold: float,
    width: float,
    lower: float,
    upper: float,
    cutoff: float,
    cap: float,
) -> tuple[float, float]:
    """The smoothed v and its threshold.

    Stops early once v is known to exceed `cutoff`, or the threshold to lie beyond `cap`.
    """
    floor, ceiling, stride = -np.inf, np.inf, width
    value = 0.0
    for _ in range(_MAX_PASSES):
        load = ramp = value = 0.0
        for item in range(len(reduced)):
            z = share(reduced[item], threshold, width)
            served = people[item] * z
            load += served
            ramp += served if z == 1.0 else 0.0
            ramp -= people[item] if z > 0.0 else 0.0
            value += served * (reduced[item] - threshold + 0.5 * width * (z - 1.0))
        value += min(threshold * lower, threshold * upper)
        if value > cutoff:
            break
        least = upper if threshold < 0 else lower
        most = lower if threshold > 0 else upper
        shortfall = min(max(load, least), most) - load
        slope = -ramp / width
        close = abs(shortfall) <= _LOAD_TOLERANCE * upper
        sloped = -ramp > _LEAST_RAMP * upper
        if shortfall == 0 or (close and not sloped):
            break
        if shortfall > 0:
            if threshold >= cap:
                break
            if not sloped and cap == np.inf and people.sum() < lower:
                return UNFILLABLE, threshold
            floor = threshold
        else:
            ceiling = threshold
        step = min(abs(shortfall) / slope, stride) if sloped else stride
        stride *= _STRIDE_GROWTH
        following = threshold + (step if shortfall > 0 else -step)
        following = min(following, cap)
        if following * threshold < 0:
            following = 0.0  # The target changes from U to L here.
        if close and floor <= following <= ceiling:
            return min(cutoff, value + 0.5 * shortfall * (following - threshold)), following
        if following == threshold:
            break
        if not floor < following < ceiling:
            following = 0.5 * (floor + ceiling)
        threshold = following
    return value, threshold
