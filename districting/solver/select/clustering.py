"""Weighted k-means that gives the same clusters on any number of cores."""

import warnings
from importlib import import_module
from typing import Any

import numpy as np

from districting.model.arrays import Floats, Ints
from districting.model.signals import uninterrupted
from districting.solver.runtime.threads import serial_libraries


def import_clustering() -> Any:
    """Late, as it is slow and only drawing needs it. An interrupted import cannot be repeated."""
    return uninterrupted(import_module, "sklearn.cluster")


def cluster(rows: Floats, weights: Floats, k: int, seed: int, restarts: int) -> tuple[Ints, Floats]:
    """Each row's cluster, and the clusters' means. Equal rows can leave a cluster empty."""
    model = import_clustering().KMeans(k, n_init=restarts, random_state=seed)
    with serial_libraries(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Number of distinct clusters")
        model.fit(rows, sample_weight=weights)
    return model.labels_.astype(np.int64), model.cluster_centers_
