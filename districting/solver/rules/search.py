"""Iterated annealing: many short runs on zones of a few districts, each kept only if it gains.

One long run ends in a layout that is as much a matter of chance as a short run's. The best of many
short runs is better, and zones let each part of a large state have its own best.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.solver.cost import (
    GROUPS,
    Region,
    Weights,
    district_costs,
    find_centres,
    restrict,
    shape_slope,
)
from districting.solver.rules.annealing import anneal, total_cost
from districting.solver.rules.cells import grow_cells, merge_cells
from districting.solver.runtime.control import Control
from districting.solver.runtime.threads import parallel_random


@dataclass(frozen=True)
class Schedule:
    rounds: float = 20
    extra_rounds: float = 30
    fresh: float = 2
    zone_lo: float = 6
    zone_hi: float = 13
    epochs: float = 8
    steps: float = 6
    T0: float = 0.1
    Tvar: float = 2
    T1: float = 0.015
    c0: float = 14
    c1: float = 40
    mu0: float = 4
    mu1: float = 40
    muvar: float = 2
    extra: float = 1
    free: float = 0.2
    rate: float = 1.5
    nu: float = 0.0
    nu_over: float = 1.0
    big: float = 1.5
    fsteps: float = 1.5
    fpflip: float = 0.7
    last: float = 12
    lamvar: float = 1.0


@dataclass(frozen=True, eq=False)
class Search:
    """`allowance` is the number of the first grouping's groups that districts may touch in all."""

    region: Region
    weights: Weights
    allowance: float
    S: Schedule = Schedule()

    def costs(self, labels: Ints) -> Floats:
        return district_costs(self.region, self.weights, labels)

    def cost(self, labels: Ints) -> float:
        return total_cost(self.costs(labels), self.weights, self.allowance)

    def improve(
        self, labels: Ints, rounds: int, rng: np.random.Generator, control: Control
    ) -> Ints:
        S, start, k, strictness, best = self.S, labels, self.region.problem.k, 0.0, labels
        split = self.weights.splits.max(initial=0.0)
        for number in range(rounds + int(S.extra_rounds)):
            over = self.costs(labels)[GROUPS].sum() > self.allowance
            if number >= rounds and self.costs(best)[GROUPS].sum() <= self.allowance:
                break
            control.tick(min(1.0, number / rounds))
            if over and number >= S.free * rounds:
                strictness = min(30.0, max(0.5, strictness * S.rate))
            stricter = Search(
                self.region,
                self.weights._replace(
                    extra_splits=strictness * split,
                    small_pieces=S.nu_over * strictness * split / self.region.problem.upper**0.5
                    if over
                    else 0.0,
                ),
                self.allowance,
                S,
            )
            largest = rng.uniform(S.zone_lo, S.zone_hi) * (S.big if over and strictness > 1 else 1)
            if number < S.fresh and k <= S.zone_hi:
                labels = min(
                    labels, stricter._in_zones(start, k, Search._anneal, rng), key=stricter.cost
                )
            else:
                labels = stricter._in_zones(labels, largest, Search._anneal, rng)
            best = min(best, labels, key=self.cost)
        labels = best
        return self._in_zones(
            labels, S.zone_hi, functools.partial(Search._polish, steps=S.last, flip_share=0.3), rng
        )

    def _in_zones(self, labels: Ints, largest: float, run: Any, rng: np.random.Generator) -> Ints:
        table = self.costs(labels)
        zones = _zones(
            find_centres(self.region.problem, labels, False),
            np.arange(table.shape[1]),
            largest,
            rng,
        )

        def in_zone(zone: Ints, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
            units, part, own = restrict(self.region, labels, zone)
            elsewhere = table[GROUPS].sum() - table[GROUPS, zone].sum()
            search = Search(part, self.weights, self.allowance - elsewhere, self.S)
            own = run(search, own, rng)
            return units, zone[own], search.costs(own)

        zones = zones * 2 if len(zones) == 1 else zones
        outcomes, labels = parallel_random(in_zone, zones, rng), labels.copy()
        for zone, (units, own, costs) in zip(zones, outcomes, strict=True):
            trial = table.copy()
            trial[:, zone] = costs
            if total_cost(trial, self.weights, self.allowance) < total_cost(
                table, self.weights, self.allowance
            ):
                table, labels[units] = trial, own
        return labels

    def _anneal(self, labels: Ints, rng: np.random.Generator) -> Ints:
        S, region, W = self.S, self.region, self.weights
        k, ideal, E = region.problem.k, region.problem.upper, int(S.epochs)
        split = W.splits.max(initial=0.17)
        scale = (1 + 2 * shape_slope(W.shape)) / 1.6
        T0 = S.T0 * S.Tvar ** rng.uniform(-1, 1)
        soft = S.muvar ** rng.uniform(-1, 1) * max(scale, split / 0.17)
        splits = W.splits * S.lamvar ** rng.uniform(-1, 1)
        nu = S.nu * rng.random() * split / ideal**0.5
        for i in range(E):
            f = i / (E - 1)
            cells = grow_cells(region, labels, ideal / (S.c0 * (S.c1 / S.c0) ** f), rng)
            coarse, own = merge_cells(region, labels, cells)
            w = W._replace(
                own_centres=False,
                splits=splits if f < 0.6 else W.splits,
                imbalance=soft * (S.mu0 * (S.mu1 / S.mu0) ** f if i < E - 1 else 400) / ideal,
                extra_splits=W.extra_splits * S.extra * (0.3 + f),
                small_pieces=W.small_pieces + nu * (1 - f),
            )
            last, best = anneal(
                coarse,
                w,
                own,
                self.allowance,
                int(S.steps * k),
                scale * T0 * (S.T1 / T0) ** f,
                0.01,
                rng,
            )
            labels = (last if i < E - 2 else best)[cells]
        return self._polish(labels, rng, S.fsteps, S.fpflip)

    def _polish(
        self, labels: Ints, rng: np.random.Generator, steps: float, flip_share: float
    ) -> Ints:
        cells = grow_cells(self.region, labels, 0.0, rng)
        merged, own = merge_cells(self.region, labels, cells)
        count = int(steps * merged.problem.k + 2)
        return anneal(merged, self.weights, own, self.allowance, count, 0.001, flip_share, rng)[1][
            cells
        ]


def _zones(
    centres: Floats, districts: Ints, largest: float, rng: np.random.Generator
) -> list[Ints]:
    """Halve the districts along random directions until each zone is small."""
    if len(districts) <= largest:
        return [np.sort(districts)]
    along = (centres[districts] * rng.normal(size=3)).sum(axis=1)
    halves = np.array_split(districts[np.argsort(along)], 2)
    return [zone for half in halves for zone in _zones(centres, half, largest, rng)]
