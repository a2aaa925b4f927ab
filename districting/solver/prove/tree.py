"""Branch and bound on the number of centres in a region, lowest bound first."""

import heapq
import itertools
import math

import numpy as np

from districting.solver.prove.branching import Brancher, Node
from districting.solver.runtime.threads import parallel_random, thread_count


class Tree:
    """Every plan lies under one of the leaves, so the lowest of their bounds is always true."""

    def __init__(self, brancher: Brancher, rng: np.random.Generator) -> None:
        self._brancher, self._rng = brancher, rng
        self._tie_breaks = itertools.count()
        self._open = [(brancher.root.bound, next(self._tie_breaks), brancher.root)]
        self._integral: list[tuple[float, int, Node]] = []  # Leaves with nothing left to branch on.
        self._closed_bound = math.inf
        self.nodes = 1

    @property
    def bound(self) -> float:
        return min(self._closed_bound, self._open[0][0] if self._open else math.inf)

    @property
    def can_rise(self) -> bool:
        return bool(self._open) and self._open[0][0] < self._closed_bound

    def lowest(self, count: int) -> list[Node]:
        return [node for _, _, node in heapq.nsmallest(count, self._open + self._integral)]

    def grow(self, target: float) -> None:
        """Split the lowest leaves. A bound of `target` closes a leaf."""
        count = min(len(self._open), max(1, thread_count() // 2))
        parents = [heapq.heappop(self._open)[2] for _ in range(count)]
        all_children = parallel_random(
            lambda node, rng: self._brancher.split(node, target, rng), parents, self._rng
        )
        for parent, children in zip(parents, all_children, strict=True):
            self.nodes += len(children)
            if not children:
                self._integral.append((parent.bound, next(self._tie_breaks), parent))
                self._closed_bound = min(self._closed_bound, parent.bound)
            for child in children:
                if child.bound >= target:
                    self._closed_bound = min(self._closed_bound, child.bound)
                else:
                    heapq.heappush(self._open, (child.bound, next(self._tie_breaks), child))
