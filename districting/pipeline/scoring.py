"""Scoring a plan that was drawn elsewhere."""

import os
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd

from districting.data import load
from districting.data.plans.reading import read_plan
from districting.export.result import Result
from districting.model.parameters import DEFAULT_ALPHA, DEFAULT_EPSILON, Parameters
from districting.model.progress import OnProgress
from districting.model.units import Units
from districting.pipeline.evaluate import evaluate
from districting.pipeline.journal import Journal


def score(
    units: Units | gpd.GeoDataFrame,
    plan: str | os.PathLike[str] | pd.DataFrame | pd.Series | Mapping[Any, Any],
    *,
    k: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    epsilon: float = DEFAULT_EPSILON,
    id_column: str | None = None,
    district_column: str | None = None,
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Check and score anyone's plan. One that is not valid is returned too, with its problems.

    Args:
        plan: Districts by unit ID, as a table, a Series or a mapping; or district polygons.
        k: How many districts it should have. By default, as many as it has.
        id_column, district_column: The plan's columns, where they cannot be found without help.
        progress, stop: As for `solve`.

    Returns:
        A result whose `stages.notes` say how the plan was matched to the units.
    """
    if not isinstance(units, Units):
        units = load(units)
    labels, names, report = read_plan(
        plan, units, id_column=id_column, district_column=district_column
    )
    parameters = Parameters(len(names) if k is None else k, alpha, epsilon)
    result = evaluate(units, labels, names, parameters, Journal(progress, stop))
    notes = (*(note.message for note in report.notes), *result.stages.notes)
    return replace(result, imported=True, stages=replace(result.stages, notes=notes))
