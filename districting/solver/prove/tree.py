"""Branch and bound on the number of centres in a region, lowest bound first."""

import heapq
import itertools
import math
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

import numpy as np

from districting.solver.prove.branching import Brancher, Node


class Tree:
    """Every plan lies under one of the leaves, so the lowest of their bounds is always true.

    Up to `width` leaves are being split at once on the executor, and none waits for another.
    """

    def __init__(
        self, brancher: Brancher, rng: np.random.Generator, executor: Executor, width: int
    ) -> None:
        self._brancher, self._rng, self._executor, self._width = brancher, rng, executor, width
        self._tie_breaks = itertools.count()
        self._open = [(brancher.root.bound, next(self._tie_breaks), brancher.root)]
        self._splitting: dict[Future[list[Node]], Node] = {}
        self._integral: list[Node] = []  # Leaves with nothing left to branch on.
        self._closed_bound = math.inf
        self.nodes = 1

    @property
    def bound(self) -> float:
        return min(self._closed_bound, self._unclosed_bound)

    @property
    def can_rise(self) -> bool:
        return self._unclosed_bound < self._closed_bound

    @property
    def _unclosed_bound(self) -> float:
        splitting = min((node.bound for node in self._splitting.values()), default=math.inf)
        return min(splitting, self._open[0][0] if self._open else math.inf)

    def lowest(self, count: int) -> list[Node]:
        leaves = [*(node for *_, node in self._open), *self._splitting.values(), *self._integral]
        return heapq.nsmallest(count, leaves, key=lambda node: node.bound)

    def grow(self, target: float) -> None:
        """Start on the lowest leaves, and wait for one split. A bound of `target` closes a leaf."""
        while self._open and len(self._splitting) < self._width:
            node, rng = heapq.heappop(self._open)[2], self._rng.spawn(1)[0]
            self._splitting[self._executor.submit(self._brancher.split, node, target, rng)] = node
        for split in wait(self._splitting, return_when=FIRST_COMPLETED).done:
            children, parent = split.result(), self._splitting.pop(split)
            self.nodes += len(children)
            if not children:
                self._integral.append(parent)
                self._closed_bound = min(self._closed_bound, parent.bound)
            for child in children:
                if child.bound >= target:
                    self._closed_bound = min(self._closed_bound, child.bound)
                else:
                    heapq.heappush(self._open, (child.bound, next(self._tie_breaks), child))
