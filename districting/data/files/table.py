"""A table as it came from a file: its rows, and any shapes or graph that go with them."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype
from pyproj import CRS

from districting.data.phrases import must_choose, quote
from districting.geometry.shapes import Shapes
from districting.model.arrays import Bools, Ints
from districting.model.join_report import Note


@dataclass(frozen=True, eq=False)
class Table:
    """
    Attributes:
        name: What to call it in messages.
        rows: Text or numbers under unique column names, indexed by position in the file.
        shapes: Each row's geometry, in `crs`.
        edges: (m, 2) pairs of index values of `rows` that a graph says are neighbours.
        decimal_comma: Whether the file's form suggests that 1.234 is over a thousand.
        own_index: The name of a column that holds a frame's index or a graph's node names.
    """

    name: str
    rows: pd.DataFrame
    shapes: Shapes | None = None
    crs: CRS | None = None
    edges: Ints | None = None
    decimal_comma: bool = False
    own_index: str | None = None
    notes: tuple[Note, ...] = ()

    @property
    def columns(self) -> list[str]:
        return list(self.rows.columns)

    def matching(self, pattern: str) -> list[str]:
        """The columns whose whole plain name matches a regular expression."""
        return [name for name in self.columns if re.fullmatch(pattern, plain_name(name))]

    def find(self, wanted: str) -> str | None:
        """A column by name, in any letter case or punctuation."""
        if wanted in self.columns:
            return wanted
        return next(iter(self.matching(re.escape(plain_name(wanted)))), None)

    def require(self, wanted: str, option: str, flag: str = "") -> str:
        if found := self.find(wanted):
            return found
        raise must_choose(f"{self.name} has no column {quote(wanted)}.", option, self.columns, flag)

    def keep(self, wanted: Bools) -> "Table":
        wanted = np.asarray(wanted, bool)
        shapes = None if self.shapes is None else self.shapes[wanted]
        return replace(self, rows=self.rows[wanted], shapes=shapes)


def plain_name(name: object) -> str:
    """Lower case, without accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(name)).casefold())


def tidy_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Trimmed, unique column names and a plain index."""
    names: list[str] = []
    for position, label in enumerate(frame.columns, 1):
        name = str(label).strip() or f"column {position}"
        names.append(f"{name} ({position})" if name in names else name)
    return pd.DataFrame(frame).set_axis(names, axis=1).reset_index(drop=True)


def as_text(values: pd.Series) -> pd.Series:
    """Trimmed text, with "" for nothing, and whole numbers without a decimal point."""
    if infer_dtype(values) != "string":
        values = values.astype(object).map(cell_text)
    return values.astype("string[pyarrow]").fillna("").str.strip()


def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    return "" if cell is None or cell is pd.NA or cell is pd.NaT else str(cell)
