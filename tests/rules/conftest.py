import pytest

from districting.solver.rules.warm_ups import cluster_kernels, flip_kernels, redraw_kernels
from districting.solver.runtime.control import Control
from districting.solver.runtime.precompile import load_kernels


@pytest.fixture(scope="session", autouse=True)
def rules_kernels(isolated_environment):
    load_kernels([flip_kernels, redraw_kernels, cluster_kernels], Control())
