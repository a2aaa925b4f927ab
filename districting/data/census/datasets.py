"""The Census population figures that can be asked for by name."""

import re
from dataclasses import dataclass

from districting.model.errors import InputError

FIRST_ACS_YEAR = 2010
NEWEST_ACS_YEAR = 2024
FIRST_KEYLESS_YEAR = 2018
DEFAULT_DATA = f"acs{NEWEST_ACS_YEAR}"

COUNTS = "census2020"
CONGRESSES = (118, 119, 120)
DEFAULT_CONGRESS = 118

LEVELS = {
    "county": "counties",
    "tract": "tracts",
    "block-group": "block groups",
    "precinct": "precincts",
    "block": "blocks",
}
# The ACS has no figures for these, and only TIGER/Line has their shapes.
COUNTED_LEVELS = ("precinct", "block")
BOUNDARIES = {"cartographic": "Cartographic", "tiger": "TIGER/Line"}


@dataclass(frozen=True)
class Dataset:
    """The 2020 counts, or the ACS 5-year estimates that end in `year`."""

    year: int
    is_acs: bool = True

    @property
    def name(self) -> str:
        return f"{'acs' if self.is_acs else 'census'}{self.year}"

    @property
    def label(self) -> str:
        return f"ACS {self.year} 5-year" if self.is_acs else f"{self.year} Census"

    @property
    def decade(self) -> int:
        return self.year // 10 * 10

    @property
    def needs_key(self) -> bool:
        return self.year < FIRST_KEYLESS_YEAR


_NEWEST, *_OLDER = (Dataset(year) for year in range(NEWEST_ACS_YEAR, FIRST_ACS_YEAR - 1, -1))
DATASETS = {data.name: data for data in (_NEWEST, Dataset(2020, is_acs=False), *_OLDER)}


def find_dataset(name: str | None) -> Dataset:
    """Later ACS years of this decade are accepted too: they work once they are released."""
    plain = re.sub(r"[\s_-]", "", str(name or DEFAULT_DATA).lower())
    if plain in DATASETS:
        return DATASETS[plain]
    if re.fullmatch(r"acs202\d", plain):
        return Dataset(int(plain[3:]))
    raise InputError(
        f"There is no data named {name!r}. Set --data to census2020, or to a year from "
        f"acs{FIRST_ACS_YEAR} to {DEFAULT_DATA}."
    )


def find_level(name: str) -> str:
    plain = re.sub(r"[\s_-]", "", str(name).lower()).removesuffix("s")
    others = {
        "blockgroup": "block-group",
        "bg": "block-group",
        "countie": "county",
        "vtd": "precinct",
    }
    level = others.get(plain, plain)
    if level not in LEVELS:
        raise InputError(f"There is no level {name!r}. Set --level to one of {', '.join(LEVELS)}.")
    return level


def data_for(level: str, data: str | None = None) -> Dataset:
    """The data that was asked for, or else the level's default."""
    if level not in COUNTED_LEVELS:
        return find_dataset(data)
    dataset = find_dataset(data or COUNTS)
    if dataset.is_acs:
        raise InputError(
            f"The ACS has no figures for {LEVELS[level]}. Leave out --data to use the 2020 "
            "counts, or set --level to tract or block-group."
        )
    return dataset


def find_boundaries(name: str) -> str:
    plain = str(name).strip().lower().removesuffix("/line")
    if plain not in BOUNDARIES:
        raise InputError(
            f"There are no boundaries named {name!r}. Set --boundaries to cartographic or tiger."
        )
    return plain
