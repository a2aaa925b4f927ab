"""The short annealing runs that the search makes on one zone."""

import numpy as np

from districting.model.arrays import Ints
from districting.solver.cost import shape_slope
from districting.solver.rules.annealing import anneal
from districting.solver.rules.cells import grow_cells, merge_cells
from districting.solver.rules.evaluator import Evaluator

# Over a run's stages the temperature falls, cells shrink and imbalance grows dearer. Halving or
# doubling any one of these figures changes the mean cost of congressional plans by under 0.6%.
_STAGES, _STEPS_PER_DISTRICT = 8, 6
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.08, 0.015
_CELLS_PER_DISTRICT = np.geomspace(14, 40, _STAGES)
_IMBALANCE = np.geomspace(4, 40, _STAGES)  # For a district's worth of people off the band.
_LAST_IMBALANCE = 400.0
_VARIETY = 2.0  # Runs differ in temperature and imbalance by up to this factor, either way.
_FLIP_SHARE = 0.01  # Nearly every step on cells is a redraw.
# Those figures suit these weights, and grow with larger ones.
USUAL_SPLIT, _USUAL_SLOPE = 0.17, 0.3
# In splits. Runs that weigh an extra split far above this end out of balance to avoid it.
HEAVIEST_EXTRA_SPLIT = 3.0
_HEAVIEST_SPLIT = 3.0  # A run that weighs splits above this cannot leave its first layout.
_POLISHING_TEMPERATURE = 0.001


def rearrange(zone: Evaluator, labels: Ints, rng: np.random.Generator) -> Ints:
    """Anneal on cells, from hot enough to forget the layout, then polish on units."""
    heaviest = zone.weights.splits.max(initial=_HEAVIEST_SPLIT)
    zone = zone.reweighted(splits=zone.weights.splits * (_HEAVIEST_SPLIT / heaviest))
    region, weights = zone.region, zone.weights
    k, people, split = (
        region.problem.k,
        region.problem.upper,
        weights.splits.max(initial=USUAL_SPLIT),
    )
    extra_split = min(
        weights.extra_splits, HEAVIEST_EXTRA_SPLIT * split * _VARIETY ** rng.uniform(-1, 2)
    )
    scale = (0.5 + shape_slope(weights.shape)) / (0.5 + _USUAL_SLOPE)
    hottest = _FIRST_TEMPERATURE * _VARIETY ** rng.uniform(-1, 1)
    temperatures = scale * np.geomspace(hottest, _LAST_TEMPERATURE, _STAGES)
    dearest_split = split + extra_split / 2 * zone.has_extra_splits(labels)
    imbalance = np.append(_IMBALANCE[:-1], min(_LAST_IMBALANCE, weights.imbalance * people))
    imbalance *= _VARIETY ** rng.uniform(-1, 1) * max(scale, dearest_split / USUAL_SPLIT)
    for stage in range(_STAGES):
        cells = grow_cells(region, labels, people / _CELLS_PER_DISTRICT[stage], rng)
        merged, own = merge_cells(region, labels, cells)
        now = weights._replace(
            own_centres=False,
            imbalance=imbalance[stage] / people,
            extra_splits=extra_split * (stage + 2) / (_STAGES - 1),
        )
        steps = _STEPS_PER_DISTRICT * k
        last, best = anneal(
            merged, now, own, zone.allowance, steps, temperatures[stage], _FLIP_SHARE, rng
        )
        labels = (last if stage < _STAGES - 2 else best)[cells]
    return _on_units(zone, labels, rng, steps_per_district=1.5, flip_share=0.7)


def rebalance(zone: Evaluator, labels: Ints, rng: np.random.Generator) -> Ints:
    """A few rounds of flips, which begin with the districts that are off the band."""
    if zone.is_balanced(labels):
        return labels
    return _on_units(zone, labels, rng, steps_per_district=0.7, flip_share=1.0)


def polish(zone: Evaluator, labels: Ints, rng: np.random.Generator) -> Ints:
    return _on_units(zone, labels, rng, steps_per_district=12, flip_share=0.3)


def _on_units(
    zone: Evaluator,
    labels: Ints,
    rng: np.random.Generator,
    steps_per_district: float,
    flip_share: float,
) -> Ints:
    cells = grow_cells(zone.region, labels, 0.0, rng)
    merged, own = merge_cells(zone.region, labels, cells)
    steps = int(steps_per_district * merged.problem.k + 2)
    _, best = anneal(
        merged, zone.weights, own, zone.allowance, steps, _POLISHING_TEMPERATURE, flip_share, rng
    )
    return best[cells]
