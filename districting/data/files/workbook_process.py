"""A script that reads a workbook from standard input, and writes its sheets as JSON.

Calamine allocates the whole rectangle that a sheet's cells span, and ends the process if it cannot.
A small file with a value in a far corner does that, so it runs in a process of its own.
"""

import json
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

MOST_BYTES = 3_000_000_000
# 100,000 rows of 300 columns.
MOST_CELLS = 30_000_000


def read_sheets() -> list[tuple[str, bool, list[list[Any]]]]:
    """Each one's title, whether it is hidden, and its rows."""
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        cells += sheet.height * sheet.width
        if cells > MOST_CELLS:
            sys.exit("Too many cells")
        rows = [row for row in sheet.to_python() if row.count("") < len(row)]
        sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows))
    return sheets


if __name__ == "__main__":
    # Windows has no such limit, and macOS refuses it.
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    sys.stdout.write(json.dumps(read_sheets(), default=str))
