"""Finding the pair of columns in which two tables hold the same IDs."""

import pandas as pd

from districting.data.census import geoids
from districting.data.files.table import Table, plain_name
from districting.data.join.id_columns import (
    IdColumn,
    census_ids,
    has_geoids,
    named_ids,
    possible_ids,
    row_number_columns,
)
from districting.data.phrases import must_choose


def find_join(
    units: Table, counts: Table, wanted: str | None, wanted_in_counts: str | None
) -> tuple[IdColumn, IdColumn]:
    """The columns of the boundaries and of the population table that hold the same IDs."""
    if wanted and not units.find(wanted) and counts.find(wanted):
        wanted, wanted_in_counts = None, wanted_in_counts or wanted
    if wanted and not wanted_in_counts:
        wanted_in_counts = counts.find(wanted)
    left = [named_ids(units, units.require(wanted, "id_column"))] if wanted else census_ids(units)
    right = census_ids(counts)
    if wanted_in_counts:
        right = [named_ids(counts, counts.require(wanted_in_counts, "population_id_column"))]
    pairs = best_pairs(left, right)
    # Census IDs that do not match are of another level, place or year, which the join explains.
    if not pairs and not (has_geoids(left) and has_geoids(right)):
        all_left = left if wanted else left + [c for c in possible_ids(units) if c.is_unique]
        all_right = right if wanted_in_counts else right + possible_ids(counts)
        pairs = _best_by_value(all_left, all_right, units, counts)
    if len(pairs) > 1:
        _refuse_several(pairs, units, counts)
    if pairs:
        return pairs[0]
    if left and right:
        return left[0], right[0]
    for column in possible_ids(counts):
        geoids.refuse_ruined(column.ids, column.name, counts)
        if left and geoids.geoid_length(column.ids):
            return left[0], column
    cause = f"No column of {counts.name} has the IDs of {units.name}."
    raise must_choose(cause, "population_id_column", counts.columns)


def _best_by_value(
    left: list[IdColumn], right: list[IdColumn], units: Table, counts: Table
) -> list[tuple[IdColumn, IdColumn]]:
    """Row numbers match by accident, so they are tried last, and a table's own never."""
    right = [c for c in right if c.name != counts.own_index or not _counts_rows(c)]
    pairs = best_pairs(
        [column for column in left if column.name not in row_number_columns(units)],
        [column for column in right if column.name not in row_number_columns(counts)],
    )
    if pairs and geoids.respell(pairs[0][1].ids, pairs[0][0].ids).isin(pairs[0][0].ids).sum() > 1:
        return pairs
    return best_pairs(left, right)


def _counts_rows(column: IdColumn) -> bool:
    return bool(column.ids.str.fullmatch(r"\d{1,6}").all())


def best_pairs(left: list[IdColumn], right: list[IdColumn]) -> list[tuple[IdColumn, IdColumn]]:
    """The pairs that match the most rows, but for those that match them in the same way."""
    best: dict[bytes, tuple[IdColumn, IdColumn]] = {}
    best_score = (1, False)
    keyed = [(other, geoids.loose_keys(other.ids).drop_duplicates()) for other in right]
    for one in left:
        keys = geoids.loose_keys(one.ids).drop_duplicates()
        for other, other_keys in keyed:
            position = pd.Index(other_keys).get_indexer(keys)
            matches = int((position >= 0).sum())
            score = (matches, plain_name(one.name) == plain_name(other.name))
            if score > best_score:
                best, best_score = {}, score
            if score == best_score:
                best.setdefault(position.tobytes(), (one, other))
    return list(best.values())


def _refuse_several(pairs: list[tuple[IdColumn, IdColumn]], units: Table, counts: Table) -> None:
    left, right = (list(dict.fromkeys(pair[side].name for pair in pairs)) for side in (0, 1))
    if len(left) > 1:
        raise must_choose(f"Several columns of {units.name} match the table.", "id_column", left)
    cause = f"Several columns of {counts.name} match the boundaries."
    raise must_choose(cause, "population_id_column", right)
