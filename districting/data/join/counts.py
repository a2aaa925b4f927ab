"""A table's people, one row an ID."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from districting.data.census import geoids
from districting.data.files.numbers import read_numbers
from districting.data.files.table import Table, as_text
from districting.data.join import columns
from districting.data.join.id_columns import IdColumn
from districting.data.phrases import quote, some
from districting.model.errors import InputError
from districting.model.join_report import Note
from districting.model.phrases import counted, people

COUNTY_SUMMARY_LEVEL = "050"
_TOTAL_ROW = r"(?i)|(grand |state |sub)?totals?:?|sum|all"


@dataclass(frozen=True, eq=False)
class Counts:
    """Everything is indexed by ID.

    Attributes:
        name: What to call the table in messages.
        population: NaN where the table says that it is missing.
        points: x and y, where the table gives them.
        county_totals: From the table's rows for whole counties, if it has any.
    """

    name: str
    column: str
    population: pd.Series
    extras: pd.DataFrame
    points: pd.DataFrame | None = None
    county_totals: dict[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def read_counts(table: Table, key: IdColumn, column: str | None, known: pd.Series) -> Counts:
    """The rows of a table, with IDs spelt as the `known` IDs of the units are."""
    geoids.refuse_ruined(key.ids, key.name, table)
    column, notes = columns.find_population(table, column, key.name)
    ids = geoids.respell(key.ids, known)
    population = read_numbers(table, column)
    population = population.mask(population < 0)

    wanted, county_rows = _rows_at_level(table, key, ids, known)
    county_totals = population[county_rows].set_axis(key.ids[county_rows]).dropna().to_dict()
    wanted &= ~is_total_row(ids, population)
    nameless = wanted & (ids == "")
    if (lost := population[nameless].sum()) > 0:
        raise InputError(
            f"{table.name} has {counted(nameless.sum(), 'row')} with {people(lost)} but no ID in "
            f"column {quote(key.name)}. Fill in the IDs, or delete those rows."
        )
    wanted &= ~nameless
    table, ids, population = table.keep(wanted), ids[wanted], population[wanted]

    points = _read_points(table)
    extras = columns.read_figures(table, [column, *key.name.split(" + ")])
    first = ~ids.duplicated().to_numpy()
    notes += _check_repeats(table, ids, pd.concat([population, points, extras], axis=1), known)
    index = pd.Index(ids[first], name=None)
    return Counts(
        table.name,
        column,
        population[first].set_axis(index),
        extras[first].set_axis(index),
        None if points is None else points[first].set_axis(index),
        county_totals,
        tuple(notes),
    )


def is_total_row(ids: pd.Series, population: pd.Series) -> pd.Series:
    """A spreadsheet's last line, which is labelled Total or not at all, and sums the others."""
    labelled = ids.str.fullmatch(_TOTAL_ROW).astype(bool)
    return labelled & np.isclose(population, population[~labelled].sum(), rtol=1e-9)


def _rows_at_level(
    table: Table, key: IdColumn, ids: pd.Series, known: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """In a table of several levels, the rows of the units' level and the rows of counties."""
    everything = pd.Series(True, ids.index)
    if key.name not in table.columns:
        return everything, ~everything
    written = as_text(table.rows[key.name])
    level = written.str[:3].where(written.str.match(geoids.PREFIX), "")
    if level.nunique() < 2 or (level == "").mean() > 0.5:
        return everything, ~everything
    matches = ids.isin(known).groupby(level).sum()
    best = matches.idxmax() if matches.any() else level.mode().iloc[0]
    return (level == best).astype(bool), (level == COUNTY_SUMMARY_LEVEL).astype(bool)


def _read_points(table: Table) -> pd.DataFrame | None:
    names = columns.find_point_columns(table, stand_ins=False)
    try:
        return columns.read_points(table, names) if names else None
    except InputError:
        return None  # Columns called X and Y need not be coordinates.


def _check_repeats(
    table: Table, ids: pd.Series, values: pd.DataFrame, known: pd.Series
) -> list[Note]:
    repeated = ids.duplicated()
    if not repeated.any():
        return []
    same = pd.concat([ids, values], axis=1, ignore_index=True).duplicated()
    conflicts = ids[repeated & ~same & ids.isin(known)].unique()
    if len(conflicts):
        raise InputError(
            f"{table.name} has conflicting rows for {counted(len(conflicts), 'ID')}: "
            f"{some(conflicts)}. Keep one row for each, or choose another column of IDs."
        )
    message = f"{counted(repeated.sum(), 'repeated row')} of {table.name} counted once."
    return [Note("repeated", message, ids=tuple(sorted(ids[repeated].unique())))]
