"""Balancing a plan by moving the blocks along its borders, down to one person.

permit (which groups may be split) → anneal → settle by subset sums → polish
"""

import numpy as np

from districting.model.arrays import Bools, Ints
from districting.solver.blocks.annealing import anneal, place_empty_blocks
from districting.solver.blocks.moves import Blocks, excess
from districting.solver.blocks.openings import permit, split_costs
from districting.solver.blocks.settling import polish, settle
from districting.solver.runtime.control import Control

_ATTEMPTS = 8
_SPARING_ATTEMPTS = 4  # After these, districts that are out of balance may split any group.
DEBUG = False


def balance(blocks: Blocks, labels: Ints, seed: int, control: Control) -> Ints:
    """Balanced labels with short borders, or the closest found. Connected districts stay so."""
    problem, rng = blocks.problem, np.random.default_rng([seed, 4])

    def missed(labels: Ints) -> float:
        return excess(problem, np.bincount(labels, problem.population, problem.k)).sum()

    best = labels
    for attempt in range(_ATTEMPTS):
        permitted, labels = _permitted(blocks, labels, attempt), labels.copy()
        anneal(blocks, labels, permitted, rng, control.part(1 - 0.5**attempt, 1 - 0.5**attempt / 2))
        before = missed(labels)
        labels = settle(blocks, labels, permitted, rng, control)
        if DEBUG:
            print("  attempt", attempt, missed(best), before, missed(labels), flush=True)
        best = labels if missed(labels) <= missed(best) else best
        if missed(best) == 0:
            permitted = split_costs(blocks, best) == 0
            polish(blocks, best, permitted, rng, control)
            place_empty_blocks(blocks, best, permitted, rng)
            break
    return best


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
