"""Numbers as people and spreadsheets write them."""

import re

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from districting.data.files.table import Table, as_text
from districting.data.phrases import quote
from districting.model.errors import InputError

NO_VALUE = r"(?i)|null|none|nan|#?n/?a|n\.a\.|n|[-–—+.*]+|\(x\)|\?"
_NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
_PLAIN = r"-?[0-9]+"
_SPACES = "[ '’]"


def _grouped(separator: str, decimal: str) -> str:
    """1,234,567.8, and the Indian 12,34,567."""
    return rf"[-+]?[1-9]\d{{0,2}}({separator}\d{{2,3}})*{separator}\d{{3}}({decimal}\d*)?"


def read_numbers(table: Table, column: str, *, grouped: bool = True) -> pd.Series:
    """A column as floats, NaN where a cell says that it has no value.

    Args:
        grouped: Whether the values can have thousands separators. Degrees cannot.
    """
    values = table.rows[column]
    if is_numeric_dtype(values) and not is_bool_dtype(values):
        return values.astype(float).replace([np.inf, -np.inf], np.nan)
    written = as_text(values)
    if written.str.fullmatch(_PLAIN if grouped else _NUMBER).all():
        return written.astype("float64[pyarrow]").astype(float).replace([np.inf, -np.inf], np.nan)
    text = (
        written.str.normalize("NFKC")
        .str.replace('^="(.*)"$|^\'', r"\1", regex=True)
        .str.replace("−", "-")
    )
    text = text[~text.str.fullmatch(NO_VALUE)]
    spaced = text.str.fullmatch(_grouped(_SPACES, "[.,]"))
    text = text.mask(spaced, text.str.replace(_SPACES, "", regex=True))
    text = _with_decimal_point(text, table, column) if grouped else text.str.replace(",", ".")
    if (bad := ~text.str.fullmatch(_NUMBER)).any():
        raise InputError(
            f"Column {quote(column)} of {table.name} has the value "
            f"{quote(written[bad.idxmax()])!r}, which is not a number. Correct it."
        )
    return text.astype(float).replace([np.inf, -np.inf], np.nan).reindex(values.index)


def _with_decimal_point(text: pd.Series, table: Table, column: str) -> pd.Series:
    """Decide once for the whole column which of "," and "." is the decimal mark."""
    commas, dots = (text[text.str.contains(mark, regex=False)] for mark in ",.")
    commas_group = commas.str.fullmatch(_grouped(",", r"\.")).all()
    dots_group = dots.str.fullmatch(_grouped(r"\.", ",")).all()
    if len(commas) and commas_group and not (len(dots) and dots_group):
        return text.str.replace(",", "")
    if not dots_group or not len(commas) + len(dots):
        return text
    if len(commas) and commas_group:
        raise _unclear(table, column, dots.iloc[0])
    if not len(commas) and not table.decimal_comma and not dots.str.contains(r"\..*\.").any():
        if text.str.match(r"[-+]?\d{4}").any():
            return text
        raise _unclear(table, column, dots.iloc[0])
    return text.str.replace(".", "").str.replace(",", ".")


def _unclear(table: Table, column: str, value: str) -> InputError:
    return InputError(
        f"In column {quote(column)} of {table.name}, {value} could be a fraction or thousands. "
        "Save the column without thousands separators, or with other than three decimals."
    )


def try_numbers(table: Table, column: str) -> pd.Series | None:
    """A column as floats, or None if it is not one of numbers."""
    values = table.rows[column]
    if re.search("[A-Za-z]{5}", str(values.iloc[0])) or (as_text(values) == "").all():
        return None
    try:
        numbers = read_numbers(table, column)
    except InputError:
        return None
    return numbers if numbers.notna().any() else None
