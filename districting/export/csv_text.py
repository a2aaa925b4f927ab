"""CSV that is safe to open in a spreadsheet."""

import re

import pandas as pd

# Apostrophes already in front get one more, so that a reader can always take one off again.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8, with an apostrophe before any text that a spreadsheet would run as a formula."""
    guarded = table.copy()
    for name, values in table.items():
        if not pd.api.types.is_numeric_dtype(values):
            guarded[name] = values.map(_as_text)
    text = guarded.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")
    # Excel reads UTF-8 only after a byte-order mark, which simpler readers trip over.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and FORMULA_START.match(value) else value
