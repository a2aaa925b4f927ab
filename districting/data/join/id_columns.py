"""Finding the column that names each unit."""

from dataclasses import dataclass

import pandas as pd
from pandas.api.types import is_float_dtype

from districting.data.census import geoids
from districting.data.files.numbers import try_numbers
from districting.data.files.table import Table
from districting.data.join.columns import COORDINATE, POPULATION_LIKE
from districting.data.phrases import must_choose

CENSUS_ID = (
    r"(aff)?geoid(fq)?\d*|geocode|gisjoin|fips(code)?|(census)?(tract|block|blockgroup|bg)"
    r"(geoid|id|fips)\d*"
)
_ROW_NUMBER = r"(object|ogcf|f|o|g)id\d*|index|level0|column1|unnamed0"
# From the surest sign of an ID to the weakest.
_ID_NAMES = (
    "id",
    r".*(id|code|key|fips)\d*",
    r"(unit|ward|precinct|zone|tract|block|area|vtd|county)(no|num|number|name)?\d*|name\d*",
)


@dataclass(frozen=True, eq=False)
class IdColumn:
    name: str
    ids: pd.Series
    is_census: bool = False

    @property
    def is_unique(self) -> bool:
        return bool(self.ids[self.ids != ""].is_unique and (self.ids != "").mean() > 0.5)


def named_ids(table: Table, name: str) -> IdColumn:
    ids = geoids.clean_ids(table.rows[name])
    is_census = name in table.matching(CENSUS_ID + "|(census)?(tract|block)")
    return IdColumn(name, geoids.restore_zeros(ids) if is_census else ids, is_census)


def census_ids(table: Table) -> list[IdColumn]:
    """The different columns of Census IDs. Ruined ones count only if there are no others."""
    found = [named_ids(table, name) for name in table.matching(CENSUS_ID)]
    found = [column for column in found if (column.ids != "").any()]
    whole = [column for column in found if not geoids.ruined(column.ids)]
    if not any(column.is_unique for column in whole) and (parts := geoids.ids_from_parts(table)):
        whole.append(IdColumn(*parts, is_census=True))
    found = [column for column in whole if not _is_category(column, table)] if whole else found
    finest = max((column.ids.nunique() for column in found), default=0)
    return _distinct([column for column in found if column.ids.nunique() == finest])


def find_ids(table: Table, wanted: str | None) -> IdColumn:
    """The column that names the units of a file that needs no join."""
    if wanted is not None:
        return named_ids(table, table.require(wanted, "id_column"))
    found = census_ids(table) or _likeliest(table)
    if len(found) > 1:
        names = [column.name for column in found if column.name in table.columns]
        raise must_choose(f"Several columns of {table.name} could be IDs.", "id_column", names)
    if found:
        return found[0]
    return IdColumn("row number", geoids.clean_ids(table.rows.index.to_series() + 1))


def _likeliest(table: Table) -> list[IdColumn]:
    row_numbers = row_number_columns(table)
    usable = [name for name in _usable(table) if name not in row_numbers]
    once = _first_copies(table)

    def unique(names: list[str]) -> list[IdColumn]:
        columns = (named_ids(table, name) for name in names)
        return _distinct([c for c in columns if IdColumn(c.name, c.ids[once]).is_unique])

    for name in table.matching("id"):
        geoids.refuse_ruined(named_ids(table, name).ids, name, table)
    for pattern in _ID_NAMES:
        names = [name for name in table.matching(pattern) if name in usable]
        if pattern == "id" and names and not _is_category(named_ids(table, names[0]), table):
            return [named_ids(table, names[0])]
        if found := unique(names):
            return found
    words = [name for name in usable if try_numbers(table, name) is None]
    return unique(words) or unique(row_numbers[::-1])[:1]


def row_number_columns(table: Table) -> list[str]:
    return [*table.matching(_ROW_NUMBER), *filter(None, [table.own_index])]


def has_geoids(found: list[IdColumn]) -> bool:
    return any(column.ids.str.fullmatch(r"\d{11,15}").any() for column in found)


def possible_ids(table: Table) -> list[IdColumn]:
    return [named_ids(table, name) for name in _usable(table)]


def _is_category(column: IdColumn, table: Table) -> bool:
    """Such as the county of each ward, or the Id of 0 that ArcGIS gives every row."""
    twice = 2 * column.ids.nunique()
    return bool(twice < len(column.ids) and twice < _first_copies(table).sum())


def _first_copies(table: Table) -> pd.Series:
    """A row that is repeated whole must not make its ID look like a category."""
    return ~table.rows.astype(str).duplicated().reindex(table.rows.index, fill_value=False)


def _usable(table: Table) -> list[str]:
    """Columns that are not plainly something other than an ID."""
    other = table.matching(f"{COORDINATE}|{POPULATION_LIKE}|a(land|water)\\d*|shape.*")
    return [
        name
        for name, values in table.rows.items()
        if name not in other and not (is_float_dtype(values) and (values % 1 > 0).any())
    ]


def _distinct(columns: list[IdColumn]) -> list[IdColumn]:
    kept: list[IdColumn] = []
    for column in columns:
        if not any(column.ids.equals(other.ids) for other in kept):
            kept.append(column)
    return kept
