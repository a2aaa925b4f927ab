"""Drawing districts within clusters of whole counties."""

import numpy as np

from districting import load
from districting.data.groupings import find_groupings
from districting.model.parameters import Parameters
from districting.pipeline.rules import region_of
from districting.solver.rules.evaluator import Evaluator
from districting.solver.rules.fewest import draw_by_clusters
from districting.solver.runtime.control import Control
from tests.maps import grid_frame
from tests.rules.regions import WEIGHTS, is_contiguous, off_band


def test_a_cluster_that_its_units_cannot_balance_joins_a_neighbour():
    # Each row is a county and a cluster. The first holds two districts, but no 500 people.
    frame = grid_frame(np.array([[400, 400, 200], [100, 100, 300], [200, 200, 100]]))
    units = load(frame.assign(county=np.repeat(["A", "B", "C"], 3)))
    region = region_of(units, Parameters(4), find_groupings(units, ["county"]))
    weights = WEIGHTS._replace(splits=WEIGHTS.splits[:1].copy(), imbalance=1e6)
    evaluator, rng = Evaluator(region, weights, np.inf), np.random.default_rng(0)
    plans = draw_by_clusters(evaluator, 1, np.inf, 30, rng, Control())
    assert len(plans) == 2
    for labels in plans:
        assert is_contiguous(region, labels) and not off_band(region, labels).any()
        assert np.flatnonzero(labels == labels[-1]).tolist() == [6, 7, 8]
