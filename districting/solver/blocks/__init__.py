"""Balancing a plan by moving the blocks along its borders, down to one person.

permit (which groups may be split) → anneal → settle by subset sums → polish
"""

from itertools import islice

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.blocks.annealing import anneal, place_empty_blocks
from districting.solver.blocks.cycles import count_splits, same_pieces, without_a_piece
from districting.solver.blocks.moves import Blocks, compactness_cost, excess, loads_of
from districting.solver.blocks.openings import permit, split_costs
from districting.solver.blocks.settling import polish, settle
from districting.solver.runtime.control import Control

_ATTEMPTS = 8
_SPARING_ATTEMPTS = 4  # After these, districts that are out of balance may split any group.
_HOPELESS = 20  # With so many districts still out of balance, the units are too large.
_FAILED_REMOVALS = 6  # Pieces that could not be done without, before the splits are let stand.
_DETOURS = 2  # Each can take as many failed removals again.


def balance(blocks: Blocks, labels: Ints, seed: int, control: Control, *, strict: bool) -> Ints:
    """Balanced labels with short borders, or the closest found. Connected districts stay so.

    Few groups are newly split. If `strict`, the first grouping is held to k − 1 splits where that
    can be done. If not, more are split where sparing them costs compactness, as in a desert.
    """
    rng = np.random.default_rng([seed, 4])
    plan = _balance(blocks, labels, _ATTEMPTS, rng, control)
    if strict:
        return _remove_splits(blocks, plan, rng, control.quiet())
    if not len(blocks.groups) or compactness_cost(blocks, plan) <= compactness_cost(blocks, labels):
        return plan
    free = blocks._replace(groups=blocks.groups[:0])
    plans = plan, _balance(free, labels, _ATTEMPTS, rng, control.quiet())
    return min(plans, key=lambda p: (_misses(blocks, p).sum(), compactness_cost(blocks, p)))


def _balance(
    blocks: Blocks, labels: Ints, attempts: int, rng: np.random.Generator, control: Control
) -> Ints:
    best = labels
    for attempt in range(attempts):
        permitted, labels = _permitted(blocks, labels, attempt), labels.copy()
        anneal(blocks, labels, permitted, rng, control.part(1 - 0.5**attempt, 1 - 0.5**attempt / 2))
        labels = settle(blocks, labels, permitted, rng, control)
        best = min(labels, best, key=lambda plan: _misses(blocks, plan).sum())
        unbalanced = np.count_nonzero(_misses(blocks, best))
        if not unbalanced:
            best, permitted = best.copy(), split_costs(blocks, best) == 0
            polish(blocks, best, permitted, rng, control)
            place_empty_blocks(blocks, best, permitted, rng)
        if not unbalanced or (attempt and unbalanced >= _HOPELESS):
            break
    return best


def _permitted(blocks: Blocks, labels: Ints, attempt: int) -> Bools:
    """Each attempt that fails leaves the next more freedom."""
    margin = (blocks.problem.upper - blocks.problem.lower) / 4 * attempt / _ATTEMPTS
    permitted = permit(blocks, labels, 0.5**attempt, margin)
    if attempt >= _SPARING_ATTEMPTS:
        stuck = _misses(blocks, labels) > 0
        permitted[:, stuck] = permitted[blocks.cells[stuck[labels]]] = True
        permitted &= np.isfinite(split_costs(blocks, labels))
    return permitted


def _remove_splits(
    blocks: Blocks, plan: Ints, rng: np.random.Generator, control: Control, detours: int = _DETOURS
) -> Ints:
    """Where no piece can go, a plan with as many splits, but other ones, may have one that can."""
    failures = 0
    while (splits := count_splits(blocks, plan)) >= blocks.problem.k:
        if _misses(blocks, plan).any():
            break
        others = []
        for fewer in islice(without_a_piece(blocks, plan), failures, _FAILED_REMOVALS):
            trial = _balance(blocks, fewer, 2, rng, control)
            if not _misses(blocks, trial).any():
                if count_splits(blocks, trial) < splits:
                    plan = trial
                    break
                if count_splits(blocks, trial) == splits and not same_pieces(blocks, trial, plan):
                    others.append(trial)
            failures += 1
        else:
            if not others or not detours:
                break
            other = _remove_splits(blocks, others[0], rng, control, detours - 1)
            return other if count_splits(blocks, other) < splits else plan
    return plan


def _misses(blocks: Blocks, labels: Ints) -> Floats:
    return excess(blocks.problem, loads_of(blocks.problem, labels))
