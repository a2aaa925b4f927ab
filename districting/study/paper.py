"""The study of section 4 of Gurnee's paper: its instances and its grid."""

from pathlib import Path
from typing import Any

from districting.data.census.states import State, find_state
from districting.model.errors import InputError
from districting.study.grid import Place

DATA = "acs2017"
SETTINGS: dict[str, Any] = {
    "beta": (2, 4, 6, 8),
    "phi": (0, 0.5, 0.75),
    "alpha": (1, 1.5, 2),
    "epsilon": (0.01, 0.025, 0.05),
    "method": ("spectral", "kmeans", "refined"),
}
# Every chamber of the 2010s with two or more districts and over 75 tracts for each.
INSTANCES = {
    "AL": (7,), "AZ": (9,), "AR": (4,), "CA": (40, 53, 80), "CO": (7,), "CT": (5,),
    "FL": (27, 40), "GA": (14,), "HI": (2,), "ID": (2,), "IL": (18,), "IN": (9,), "IA": (4,),
    "KS": (4,), "KY": (6,), "LA": (6,), "ME": (2,), "MD": (8,), "MA": (9,), "MI": (14,),
    "MN": (8,), "MS": (4,), "MO": (8,), "NE": (3,), "NV": (4,), "NH": (2,), "NJ": (12,),
    "NM": (3,), "NY": (27, 63), "NC": (13,), "OH": (16, 33), "OK": (5,), "OR": (5,), "PA": (18,),
    "RI": (2,), "SC": (7,), "TN": (9,), "TX": (31, 36), "UT": (4,), "VA": (11,), "WA": (10,),
    "WV": (3,), "WI": (8,),
}  # fmt: skip
SIZES = ("big", "medium", "small")


def size_of(k: int) -> str:
    return "big" if k >= 20 else "medium" if k > 5 else "small"


def paper_place(state: str, tracts: Path | None = None) -> Place:
    """A state with the paper's k, from the Census Bureau or from its file in a folder."""
    found = find_state(state)
    ks = INSTANCES.get(found.abbreviation)
    if tracts is None:
        return Place({"state": found.abbreviation, "data": DATA}, ks)
    return Place({"units": str(_file_of(found, tracts))}, ks, found.name)


def _file_of(state: State, folder: Path) -> Path:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot read the folder {folder}: {error.strerror}. Check --tracts."
        ) from None
    stems = (state.fips, state.abbreviation.lower(), state.name.lower())
    found = [path for path in paths if path.stem.lower() in stems]
    found = [path for path in found if path.suffix.lower() == ".shp"] or found
    if len(found) != 1:
        has = f"several files ({', '.join(path.name for path in found)})" if found else "no file"
        raise InputError(
            f"{folder} has {has} for {state.name}. It needs one, named like {state.fips}.csv or "
            f"{state.abbreviation}.csv. Or choose the states with --state."
        )
    return found[0]
