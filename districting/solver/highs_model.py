"""Handing a sparse model to HiGHS."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from districting.model.arrays import Floats
from districting.solver.runtime.control import Control


def run_highs(
    costs: Floats,
    matrix: csr_array,
    least: Floats,
    most: Floats,
    control: Control,
    *,
    binary: bool,
    **options: Any,
) -> Any:
    """Minimise costs·v with least ≤ matrix·v ≤ most and v in [0, 1]. Returns the solver."""
    model: Any = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.row_lower_, model.row_upper_ = costs, least, most
    model.col_lower_, model.col_upper_ = np.zeros(len(costs)), np.ones(len(costs))
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    if binary:
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(costs)
    highs: Any = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS does not take the option {name} = {value!r}")
    highs.passModel(model)
    for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(control.stop.is_set()))
    highs.run()
    control.tick()
    return highs
