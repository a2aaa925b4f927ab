"""Matching blocks, which keep the codes of their census, to areas that were given new ones."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from districting.model.arrays import Ints

# The start of a 2010 block's ID, and what it became in the Bureau's files of 2011 to 2015.
_RECODED = {
    "02270": "02158",  # Wade Hampton became Kusilvak.
    "46113": "46102",  # Shannon became Oglala Lakota.
    "51515": "51019",  # The city of Bedford joined its county.
    # Tracts of Pima, Los Angeles, Madison and Oneida counties.
    "04019002701": "04019002704",
    "04019002903": "04019002906",
    "04019410501": "04019004118",
    "04019410502": "04019004121",
    "04019410503": "04019004125",
    "04019470400": "04019005200",
    "04019470500": "04019005300",
    "06037930401": "06037137000",
    "36053940101": "36053030101",
    "36053940102": "36053030102",
    "36053940103": "36053030103",
    "36053940200": "36053030200",
    "36053940300": "36053030300",
    "36053940401": "36053030401",
    "36053940403": "36053030403",
    "36053940600": "36053030600",
    "36053940700": "36053030402",
    "36065940000": "36065024800",
    "36065940100": "36065024700",
    "36065940200": "36065024900",
}
# Connecticut's county codes all changed in 2022, but its tract codes did not.
_CONNECTICUT_COUNTY = r"^09\d{3}(\d{6})"


def locate_blocks(block_ids: ArrayLike, unit_ids: ArrayLike) -> Ints:
    """Each block's county, tract, block group or block, as a position in `unit_ids`, or -1."""
    blocks, units = pd.Index(block_ids, dtype="string"), pd.Index(unit_ids, dtype="string")
    prefixes = blocks.str[: len(units[0])]
    positions = units.get_indexer(prefixes)
    lost = positions < 0
    if lost.any():
        keys = _lasting_keys(units)
        is_unique = ~keys.duplicated(keep=False)
        found = keys[is_unique].get_indexer(_lasting_keys(prefixes[lost]))
        positions[lost] = np.append(np.flatnonzero(is_unique), -1)[found]
    return positions.astype(np.int64)


def _lasting_keys(ids: pd.Index) -> pd.Index:
    """IDs in a form that is the same before and after each change."""
    ids = ids.str.replace(_CONNECTICUT_COUNTY, r"09___\1", regex=True)
    for old, new in _RECODED.items():
        ids = ids.str.replace(f"^{old}", new, regex=True)
    return ids
