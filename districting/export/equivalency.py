"""Census blocks matched to the units that hold them, by the leading digits of their IDs."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.phrases import counted
from districting.model.units import Units

BLOCK_ID = re.compile(r"[0-9]{15}")
COUNTY_DIGITS = 5
# Counties, tracts, block groups and blocks.
NESTING_DIGITS = (COUNTY_DIGITS, 11, 12, 15)


@dataclass(frozen=True, eq=False)
class BlockMatch:
    """The blocks that lie in a unit, those units' positions, and a sentence for what is left."""

    blocks: pd.Index
    positions: Ints
    notes: tuple[str, ...]


def has_census_ids(units: Units) -> bool:
    """Whether the IDs are those of one kind of area that is made of blocks."""
    digits = len(units.ids[0])
    return digits in NESTING_DIGITS and all(
        len(unit) == digits and unit.isdecimal() for unit in units.ids
    )


def match_blocks(units: Units, blocks: Iterable[str]) -> BlockMatch:
    ids = _block_ids(blocks)
    if not has_census_ids(units):
        raise InputError(
            "A block equivalency file needs units with Census IDs: counties, tracts, block groups "
            f"or blocks. These have IDs like {str(units.ids[0])!r}. Use assignment.csv instead."
        )
    positions = pd.Index(units.ids).get_indexer(ids.str[: len(units.ids[0])])
    found = positions >= 0
    if not found.any():
        raise InputError(
            f"None of the blocks, such as {ids[0]}, lies in a unit of {units.name}, such as "
            f"{units.ids[0]}. Give blocks of the same state, and with the same county codes."
        )
    outside = ids[~found]
    bare = units.ids[
        (np.bincount(positions[found], minlength=len(units)) == 0) & (units.population > 0)
    ]
    _refuse_other_decade(outside, bare)
    notes = []
    if len(outside):
        notes.append(
            f"Left out of the block equivalency file: {counted(len(outside), 'block')} in no unit, "
            f"such as {outside[0]}. Water tracts are only in the TIGER/Line boundaries."
        )
    if len(bare):
        notes.append(
            f"The block equivalency file is incomplete: the list has no block for "
            f"{counted(len(bare), 'populated unit')}, such as {bare[0]}."
        )
    return BlockMatch(ids[found], positions[found], tuple(notes))


def _block_ids(blocks: Iterable[str]) -> pd.Index:
    if isinstance(blocks, str | os.PathLike):
        raise InputError("blocks must be the 15-digit block IDs themselves, not a file name.")
    ids = list(dict.fromkeys(map(str, blocks)))
    if not ids:
        raise InputError("The list of blocks is empty. Give their 15-digit IDs.")
    for block in ids:
        if not BLOCK_ID.fullmatch(block):
            raise InputError(f"{block!r} is not a block ID, which is 15 digits with any leading 0.")
    return pd.Index(ids)


def _refuse_other_decade(outside: pd.Index, bare: Iterable[str]) -> None:
    """Renumbering leaves land blocks with no unit and units with no block in the same county."""
    bare_by_county = {unit[:COUNTY_DIGITS]: unit for unit in bare}
    for block in outside:
        county, water = block[:COUNTY_DIGITS], block[COUNTY_DIGITS:].startswith("99")
        if county in bare_by_county and not water:
            raise InputError(
                f"Block {block} is in no unit, and unit {bare_by_county[county]} of the same "
                "county has no block, so they seem to come from different censuses. Give blocks "
                "of the units' decade."
            )
