"""Choosing the sheet of a workbook by what it is needed for."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from districting.data.files.table import Table
from districting.data.phrases import must_choose, quote, some
from districting.model.errors import InputError
from districting.model.join_report import Note

# What a sheet gives: how well it serves, from 0 for not at all; its values by ID; and a few words.
Reading = tuple[int, pd.Series | None, str]


def choose_sheet(table: Table, read: Callable[[Table], Reading], flag: str = "--sheet") -> Table:
    """The sheet that serves best. Where none serves, the longest, whose faults are then told."""
    if not table.sheets:
        return table
    readings = {sheet: _try(read, sheet) for sheet in table.sheets}
    merit = max(reading[0] for reading in readings.values())
    best, *rest = (sheet for sheet in table.sheets if readings[sheet][0] == merit)
    values = readings[best][1]
    if merit and any(values is None or not values.equals(readings[sheet][1]) for sheet in rest):
        details = {str(sheet.sheet): readings[sheet][2] for sheet in (best, *rest)}
        cause = f"Several sheets of {table.name} could be the one."
        raise must_choose(cause, "sheet", details, flag, {s: d for s, d in details.items() if d})
    others = [name for name in table.sheet_names if name != best.sheet]
    message = f"Read sheet {quote(best.sheet)} of {table.name}. {flag} chooses {some(others)}."
    name = f"{best.name} (sheet {quote(best.sheet)})"
    return replace(best, name=name, notes=(*best.notes, Note("sheet", message)))


def _try(read: Callable[[Table], Reading], sheet: Table) -> Reading:
    try:
        return read(sheet)
    except InputError:
        return 0, None, ""
