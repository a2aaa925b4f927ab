"""Workbooks: xlsx, xls, xlsb and ods."""

import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from districting.data.files.grids import grid_table
from districting.data.files.table import Table, plain_name
from districting.data.phrases import must_choose, quote
from districting.model.errors import InputError

OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
# A zip with one of these members is an xlsx, xlsb or ods workbook.
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def read_workbook(path: Path, name: str, sheet: str | None) -> Table:
    """The sheet that is named, or else the longest, with all that hold a table as its `sheets`."""
    grids, hidden = _read_grids(path, name)
    if sheet is not None:
        titles = [title for title in grids if title == str(sheet)]
        titles = titles or [title for title in grids if plain_name(title) == plain_name(sheet)]
        if len(titles) != 1:
            raise must_choose(f"{name} has no sheet {quote(sheet)}.", "sheet", grids)
        return replace(grid_table(name, grids[titles[0]]), sheet=titles[0])
    tables = []
    for title in sorted(grids, key=lambda title: -len(grids[title])):
        with suppress(InputError):  # Cover sheets and notes hold no table.
            tables.append(replace(grid_table(name, grids[title]), sheet=title))
    tables = [table for table in tables if table.sheet not in hidden] or tables
    if not tables:
        return grid_table(name, max(grids.values(), key=len, default=pd.DataFrame()))
    return replace(tables[0], sheets=tuple(tables) if len(tables) > 1 else ())


def _read_grids(path: Path, name: str) -> tuple[dict[str, pd.DataFrame], set[str]]:
    """Each sheet's cells by its title, and the titles of those that are hidden."""
    script = Path(__file__).with_name("workbook_process.py")
    with path.open("rb") as file:
        run = subprocess.run(
            [sys.executable, "-P", script], stdin=file, capture_output=True, check=False
        )
    if run.returncode:
        raise InputError(
            f"{name} is a damaged or locked workbook, or has too many cells. Save the sheet that "
            "you need as xlsx without a password, or as CSV."
        )
    sheets = json.loads(run.stdout)
    grids = {title: pd.DataFrame(rows, dtype=object) for title, _, rows in sheets}
    return grids, {title for title, is_hidden, _ in sheets if is_hidden}
