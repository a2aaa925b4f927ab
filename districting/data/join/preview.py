"""A few joined rows, by which a person can see that the right columns were chosen."""

import re

import numpy as np

from districting.data.files.table import plain_name
from districting.data.join.counts import Counts
from districting.data.join.keys import Join
from districting.model.join_report import JoinPreview, MatchedRow
from districting.model.units import Units

PREVIEW_ROWS = 5


def preview_join(units: Units, keys: Join, counts: Counts) -> JoinPreview:
    """The rows are spread over the units, as the first few of a wrong join often look right."""
    written = counts.written_ids.reindex(units.ids)
    matched = np.flatnonzero(written.notna())
    shown = np.unique(np.linspace(0, len(matched) - 1, PREVIEW_ROWS).astype(int))
    names = [
        values
        for name, values in units.attributes.items()
        if name != keys.units.name and re.search(r"name|nm$|^nom", plain_name(name))
    ]
    rows = tuple(
        MatchedRow(
            id=str(units.ids[at]),
            label=names[0].iloc[at] if names else "",
            table_id=written.iloc[at],
            population=float(units.population[at]),
        )
        for at in matched[shown]
    )
    return JoinPreview(
        id_column=keys.units.name,
        population_id_column=None if keys.units is keys.table else keys.table.name,
        population_column=counts.column,
        sheet=counts.table.sheet,
        matched=len(matched),
        total=units.total_population,
        rows=rows,
    )
