"""Census blocks matched to the units that hold them."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from districting.data.census.datasets import COUNTS, find_dataset
from districting.data.census.levels import ID_DIGITS, level_of
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.phrases import counted
from districting.model.progress import OnProgress
from districting.model.units import Units

BLOCK_ID = re.compile(r"[0-9]{15}")
COUNTY_DIGITS = ID_DIGITS["county"]


@dataclass(frozen=True, eq=False)
class BlockMatch:
    """The blocks that lie in a unit, those units' positions, and a sentence for what is left."""

    blocks: pd.Index
    positions: Ints
    notes: tuple[str, ...]


# A list of block IDs, one that is matched already, or None for the Census Bureau's list.
Blocks = Iterable[str] | BlockMatch | None


def has_census_ids(units: Units) -> bool:
    """Whether the IDs are those of one kind of area that is made of blocks."""
    digits = len(units.ids[0])
    return level_of(units) is not None or (
        digits in ID_DIGITS.values()
        and all(len(unit) == digits and unit.isdecimal() for unit in units.ids)
    )


def has_listed_blocks(units: Units) -> bool:
    """Whether the Census Bureau's list of 2020 blocks can serve, as far as is known without it."""
    if units.source.get("state"):
        return find_dataset(units.source["data"]).decade == find_dataset(COUNTS).decade
    return level_of(units) is not None


def match_blocks(
    units: Units, blocks: Blocks = None, progress: OnProgress | None = None
) -> BlockMatch:
    """With no list, every 2020 block of the units, water too. That may need a download."""
    from districting.data.census.blocks import blocks_of, units_of_blocks  # Imports `requests`.

    if isinstance(blocks, BlockMatch):
        return blocks
    require_blocks(units, has_list=blocks is not None)
    if blocks is not None:
        ids = _block_ids(blocks)
        return _checked(units, ids, units_of_blocks(ids, units, progress))
    if level_of(units) == "block":
        return BlockMatch(pd.Index(units.ids), np.arange(len(units)), ())
    positions = blocks_of(units, progress)
    inside = positions[positions >= 0]
    notes: tuple[str, ...] = ()
    if len(inside) < len(positions):
        notes = (
            f"The block equivalency file has the {counted(len(inside), 'block')} that are in "
            f"these units, of {len(positions):,} in the state.",
        )
    return BlockMatch(inside.index, inside.to_numpy(), notes)


def require_blocks(units: Units, *, has_list: bool) -> None:
    if not has_census_ids(units):
        raise InputError(
            "blocks.csv needs units with Census IDs: counties, tracts, block groups, precincts "
            f"or blocks. These have IDs like {str(units.ids[0])!r}. Use assignment.csv instead."
        )
    if not (has_list or has_listed_blocks(units)):
        raise InputError(
            f"blocks.csv needs a list of blocks, as {units.name} is not known to be made of those "
            "of 2020. Give one with --blocks or blocks=, or use --state with --data census2020."
        )


def _checked(units: Units, ids: pd.Index, positions: Ints) -> BlockMatch:
    """A user's list may be of another state or decade, or incomplete."""
    found = positions >= 0
    if not found.any():
        raise InputError(
            f"None of the blocks, such as {ids[0]}, lies in a unit of {units.name}, such as "
            f"{units.ids[0]}. Give blocks of the same state and decade."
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
