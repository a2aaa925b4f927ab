"""Balancing a plan by moving the blocks along its borders, down to one person.

permit (which groups may be split) → anneal → settle by subset sums → polish
"""

import numpy as np

from districting.model.arrays import Bools, Ints
from districting.solver.blocks.annealing import anneal, place_empty_blocks
from districting.solver.blocks.moves import Blocks, compactness_cost, excess
from districting.solver.blocks.openings import permit, split_costs
from districting.solver.blocks.settling import polish, settle
from districting.solver.runtime.control import Control

_ATTEMPTS = 8
_SPARING_ATTEMPTS = 4  # After these, districts that are out of balance may split any group.
DEBUG = False


def balance(blocks: Blocks, labels: Ints, seed: int, control: Control, *, strict: bool) -> Ints:
    """Balanced labels with short borders, or the closest found. Connected districts stay so.

    Groups are split as little as can be. Unless `strict`, more are where that would leave the plan
    less compact than it was, as in a desert.
    """
    rng = np.random.default_rng([seed, 4])
    plans = [_balance(blocks, labels, rng, control)]
    dearer = compactness_cost(blocks, plans[0]) > compactness_cost(blocks, labels)
    if dearer and len(blocks.groups) and not strict:
        free = blocks._replace(groups=blocks.groups[:0])
        plans.append(_balance(free, labels, rng, control.quiet()))
    return min(plans, key=lambda plan: (_missed(blocks, plan), compactness_cost(blocks, plan)))


def _balance(blocks: Blocks, labels: Ints, rng: np.random.Generator, control: Control) -> Ints:
    best = labels
    for attempt in range(_ATTEMPTS):
        permitted, labels = _permitted(blocks, labels, attempt), labels.copy()
        anneal(blocks, labels, permitted, rng, control.part(1 - 0.5**attempt, 1 - 0.5**attempt / 2))
        before = _missed(blocks, labels)
        labels = settle(blocks, labels, permitted, rng, control)
        if DEBUG:
            print("  try", attempt, _missed(blocks, best), before, _missed(blocks, labels))
        best = min(labels, best, key=lambda plan: _missed(blocks, plan))
        if _missed(blocks, best) == 0:
            best, permitted = best.copy(), split_costs(blocks, best) == 0
            polish(blocks, best, permitted, rng, control)
            place_empty_blocks(blocks, best, permitted, rng)
            break
    return best


def _missed(blocks: Blocks, labels: Ints) -> float:
    problem = blocks.problem
    return excess(problem, np.bincount(labels, problem.population, problem.k)).sum()


def _permitted(blocks: Blocks, labels: Ints, attempt: int) -> Bools:
    """Each attempt that fails leaves the next more freedom."""
    problem = blocks.problem
    margin = (problem.upper - problem.lower) * attempt / _ATTEMPTS / 4
    permitted = permit(blocks, labels, 0.5**attempt, margin)
    if attempt >= _SPARING_ATTEMPTS:
        stuck = excess(problem, np.bincount(labels, problem.population, problem.k)) > 0
        allowed = np.isfinite(split_costs(blocks, labels))
        permitted[:, stuck] = permitted[blocks.cells[stuck[labels]]] = True
        permitted &= allowed
    return permitted
