"""Weighted k-means that gives the same clusters on any number of cores."""

import warnings

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from districting.model.arrays import Floats, Ints
from districting.solver.runtime.threads import serial_libraries


def cluster(rows: Floats, weights: Floats, k: int, seed: int, restarts: int) -> tuple[Ints, Floats]:
    """Each row's cluster, and the clusters' means. Equal rows can leave a cluster empty."""
    with serial_libraries(), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        fitted = KMeans(k, n_init=restarts, random_state=seed).fit(rows, sample_weight=weights)
    return fitted.labels_.astype(np.int64), fitted.cluster_centers_
