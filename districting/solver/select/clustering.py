"""Weighted k-means that gives the same clusters on any number of cores.

Lloyd's algorithm from a greedy k-means++ start. The random draws and the stopping rule are those of
scikit-learn's KMeans, so stored records give the same plans. That library is not used because
importing it takes longer than solving a small state.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.threads import serial_libraries

_MOST_ROUNDS = 300
_LEAST_SHIFT = 1e-4  # Of the rows' variance. A round that moves the means less is the last.
_CHUNK = 4096  # Rows whose distances to all the means are held at once.


def cluster(rows: Floats, weights: Floats, k: int, seed: int, restarts: int) -> tuple[Ints, Floats]:
    """Each row's cluster, and the clusters' means. Equal rows can leave a cluster empty."""
    middle, rng = rows.mean(axis=0), np.random.RandomState(seed)
    rows = rows - middle  # Distances from dot products lose digits far from the origin.
    best, least = (np.empty(0, np.int64), rows[:0]), math.inf
    with serial_libraries():
        for _ in range(restarts):
            labels, means = _lloyd(rows, weights, _first_means(rows, weights, k, rng))
            cost = weights @ np.square(rows - means[labels]).sum(axis=1)
            # The same clusters under other numbers differ in cost only by rounding.
            if least == math.inf or (cost < least and not _nests_in(labels, best[0])):
                best, least = (labels, means), cost
    return best[0], best[1] + middle


def _first_means(rows: Floats, weights: Floats, k: int, rng: np.random.RandomState) -> Floats:
    """Each is the best of a few rows, drawn by their cost with the means so far."""
    norms, draws = np.einsum("ij,ij->i", rows, rows), 2 + int(math.log(k))

    def squared_distances(some: Ints) -> Floats:
        return np.maximum(-2 * (rows[some] @ rows.T) + norms[some, None] + norms, 0)

    chosen = [rng.choice(len(rows), p=weights / weights.sum())]
    nearest = squared_distances(np.array(chosen))[0]
    for _ in range(k - 1):
        marks = rng.uniform(size=draws) * (nearest @ weights)
        drawn = np.searchsorted(np.cumsum(weights * nearest), marks).clip(max=len(rows) - 1)
        outcomes = np.minimum(nearest, squared_distances(drawn))
        winner = np.argmin(outcomes @ weights[:, None])
        chosen.append(drawn[winner])
        nearest = outcomes[winner]
    return rows[chosen]


def _lloyd(rows: Floats, weights: Floats, means: Floats) -> tuple[Ints, Floats]:
    labels, least_shift = np.full(len(rows), -1), _LEAST_SHIFT * rows.var(axis=0).mean()
    for _ in range(_MOST_ROUNDS):
        before, labels = labels, _nearest(rows, means)
        old, means = means, _moved_means(rows, weights, labels, means)
        if np.array_equal(labels, before):
            return labels, means
        if np.square(means - old).sum() <= least_shift:
            break
    return _nearest(rows, means), means


def _nearest(rows: Floats, means: Floats) -> Ints:
    norms = np.einsum("ij,ij->i", means, means)
    chunks = (rows[at : at + _CHUNK] for at in range(0, len(rows), _CHUNK))
    return np.concatenate([(norms - 2 * (chunk @ means.T)).argmin(axis=1) for chunk in chunks])


def _moved_means(rows: Floats, weights: Floats, labels: Ints, means: Floats) -> Floats:
    """An empty cluster takes one of the rows that are farthest from their means."""
    n, k = len(rows), len(means)
    if len(empty := np.flatnonzero(np.bincount(labels, weights, k) == 0)):
        distances, labels = np.square(rows - means[labels]).sum(axis=1), labels.copy()
        if distances.any():
            labels[np.argpartition(distances, -len(empty))[::-1][: len(empty)]] = empty
    totals = np.bincount(labels, weights, k)
    sums = csr_array((weights, labels, np.arange(n + 1)), (n, k)).T @ rows
    source = np.where(totals > 0, np.arange(k), totals.argmax())
    return sums[source] * (1 / totals[source, None])


def _nests_in(labels: Ints, others: Ints) -> bool:
    """Whether each cluster lies within one of the others."""
    outer = np.empty(labels.max() + 1, np.int64)
    outer[labels] = others
    return np.array_equal(outer[labels], others)
