import numpy as np
import pytest
from sklearn.cluster import KMeans

from districting.solver.select.clustering import cluster


@pytest.mark.parametrize("seed", range(12))
def test_the_clusters_are_those_of_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    n, columns, k = rng.integers(30, 5000), rng.integers(1, 12), int(rng.integers(1, 20))
    rows = 6000 + rng.normal(size=(n, columns)) * rng.exponential(size=(n, 1))
    weights, restarts = rng.integers(0, 9, n).astype(float), 1 + seed % 3
    expected = KMeans(k, n_init=restarts, random_state=seed).fit(rows, sample_weight=weights)
    labels, means = cluster(rows, weights, k, seed, restarts)
    assert np.array_equal(labels, expected.labels_)
    assert means == pytest.approx(expected.cluster_centers_, abs=1e-9)


def test_fewer_different_rows_than_clusters_leaves_some_empty():
    rows = np.array([[0.0], [0], [5], [5], [5]])
    labels, means = cluster(rows, np.ones(5), 4, 0, 3)
    assert np.array_equal(means[labels], rows)
    assert means.shape == (4, 1) and np.isfinite(means).all()
