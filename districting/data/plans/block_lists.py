"""Reading a list of Census blocks."""

from districting.data.census import geoids
from districting.data.files.reading import Source, read_sole_table
from districting.data.join.id_columns import census_ids, possible_ids
from districting.data.phrases import some
from districting.model.errors import InputError
from districting.model.phrases import counted


def read_block_ids(path: Source) -> list[str]:
    """The 15-digit IDs in a table, a plain list or a file of block boundaries, each once."""
    table = read_sole_table(path)
    for column in census_ids(table) + possible_ids(table):
        ids = geoids.restore_zeros(column.ids[column.ids != ""])
        is_block = ids.str.fullmatch(rf"\d{{{geoids.BLOCK_LENGTH}}}")
        if column.is_census:
            geoids.refuse_ruined(ids, column.name, table)
        if not is_block.any():
            continue
        geoids.refuse_ruined(ids, column.name, table)
        if not is_block.all():
            raise InputError(
                f"{table.name} has {counted((~is_block).sum(), 'ID')} without a block's 15 digits: "
                f"{some(ids[~is_block])}. Correct or delete those rows."
            )
        return list(ids.unique())
    raise InputError(
        f"{table.name} has no column of block IDs, which have 15 digits. Give a table or "
        "shapefile of Census blocks, with its IDs saved as text."
    )
