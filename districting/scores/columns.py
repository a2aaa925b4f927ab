"""What the well-known columns of race, voting age and votes mean, and their shares.

The names are those of the Census Bureau's P.L. 94-171 tables, the ALARM Project, VEST and MGGG.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from districting.model.arrays import Floats

Topic = Literal["population", "voting age", "votes", "other"]
PEOPLE = "POPULATION"


@dataclass(frozen=True)
class Column:
    """
    Attributes:
        name: As the units have it.
        label: For people, such as "Black, voting age". An unknown column keeps its name.
        whole: The columns whose sum this is a share of, PEOPLE for the units' own population, or
            none where that is not known.
        is_main: True for the usual table of race and voting age, whose groups add up to the whole.
    """

    name: str
    label: str
    topic: Topic = "other"
    whole: tuple[str, ...] = ()
    is_main: bool = False


@dataclass(frozen=True)
class Election:
    """`first` and `second` are the columns of the Democratic and the Republican votes."""

    label: str
    first: str
    second: str


# A group's label, its line in tables P2 and P4, and its names at ALARM and, twice, at MGGG.
# All but the first leave out Hispanic people, and all but the last those of several races.
_GROUPS = (
    ("Hispanic", 2, "hisp", "hisp", "hvap"),
    ("White", 5, "white", "nh_white", "wvap"),
    ("Black", 6, "black", "nh_black", "bvap"),
    ("American Indian", 7, "aian", "nh_amin", "aminvap"),
    ("Asian", 8, "asian", "nh_asian", "asianvap"),
    ("Pacific Islander", 9, "nhpi", "nh_nhpi", "nhpivap"),
    ("Other race", 10, "other", "nh_other", "othervap"),
    ("Two or more races", 11, "two", "nh_2more", "2morevap"),
)
_ALONE = "Hispanic or not"
_TOTALS = ("p0010001", "p0020001", "pop", "totpop")
_ADULTS = ("p0030001", "p0040001", "vap")
_OFFICES = {
    "pre": "President",
    "uss": "U.S. Senate",
    "gov": "Governor",
    "ltg": "Lieutenant Governor",
    "atg": "Attorney General",
    "sos": "Secretary of State",
    "tre": "Treasurer",
    "aud": "Auditor",
}
PARTIES = {"d": "Democratic", "r": "Republican"}
_VOTES = (
    re.compile(r"(?P<office>[a-z]{3})_(?P<year>\d\d)_(?=dem|rep)(?P<party>.).._\w+"),
    re.compile(rf"g(?P<year>\d\d)(?P<office>{'|'.join(_OFFICES)})(?P<party>[dr])[a-z]{{3}}"),
    re.compile(r"a(?P<party>[dr])v_(?P<year>\d\d)"),
    re.compile(r"n(?P<party>[dr])v"),
)


def describe_columns(names: Iterable[str]) -> dict[str, Column]:
    """By name, in the order given. Give all the units' columns, so that each can find its whole."""
    by_code = {name: _code(name) for name in names}
    columns = {name: Column(name, str(name)) for name in by_code}
    wholes = {
        topic: next(((name,) for name, code in by_code.items() if code in codes), otherwise)
        for topic, codes, otherwise in (
            ("population", _TOTALS, (PEOPLE,)),
            ("voting age", _ADULTS, ()),
        )
    }
    for name, code in by_code.items():
        if code in _PEOPLE_COLUMNS:
            label, topic = _PEOPLE_COLUMNS[code]
            whole = () if code in _TOTALS else wholes["population" if code in _ADULTS else topic]
            columns[name] = Column(name, label, topic, whole, bool(whole) and _ALONE not in label)
        elif vote := _vote(name):
            columns[name] = Column(name, f"{PARTIES[vote[1]]}, {vote[0]}", "votes")
    for election in find_elections(by_code):
        for name in (both := (election.first, election.second)):
            columns[name] = replace(columns[name], whole=both)
    repeated = pd.Index([column.label for column in columns.values()]).duplicated(keep=False)
    return {
        name: replace(column, label=f"{column.label} ({name})") if clashes else column
        for (name, column), clashes in zip(columns.items(), repeated, strict=True)
    }


def find_elections(names: Iterable[str]) -> list[Election]:
    """Those with one column for each of the two parties, in the order of the columns."""
    found: dict[str, dict[str, list[str]]] = {}
    for name in names:
        if vote := _vote(name):
            found.setdefault(vote[0], {party: [] for party in PARTIES})[vote[1]].append(name)
    return [
        Election(label, parties["d"][0], parties["r"][0])
        for label, parties in found.items()
        if len(parties["d"]) == len(parties["r"]) == 1
    ]


def shares(table: pd.DataFrame, population: Floats | pd.Series) -> pd.DataFrame:
    """Each column that has a whole as a fraction of it. The rows are units or districts.

    Args:
        table: All of `Units.extras`, or of `Result.totals()`.
        population: Each row's people.
    """
    people = pd.Series(np.asarray(population), table.index, float)
    fractions = {}
    for name, column in describe_columns(table.columns).items():
        if column.whole:
            whole = people
            if column.whole != (PEOPLE,):
                whole = table[list(column.whole)].sum(axis=1, skipna=False)
            fractions[name] = table[name] / whole.where(whole > 0)
    return pd.DataFrame(fractions, index=table.index)


def _code(name: str) -> str:
    """In lower case, and the API's P2_005N as the files' P0020005."""
    code = str(name).casefold()
    line = re.fullmatch(r"p(\d)_(\d{3})n", code)
    return f"p00{line[1]}0{line[2]}" if line else code


def _vote(name: str) -> tuple[str, str] | None:
    """The election and the party's letter."""
    for pattern in _VOTES:
        if found := pattern.fullmatch(str(name).casefold()):
            parts = found.groupdict()
            office = _OFFICES.get(parts.get("office", ""), parts.get("office", "").upper())
            year = f"20{parts['year']}" if "year" in parts else "all years"
            return f"{office or 'Average of'} {year}", parts["party"]
    return None


def _people_columns() -> dict[str, tuple[str, Topic]]:
    known: dict[str, tuple[str, Topic]] = dict.fromkeys(_TOTALS, ("All people", "population"))
    known |= dict.fromkeys(_ADULTS, ("Voting age", "population"))
    for label, line, alarm, everyone, adults in _GROUPS:
        for code in (f"p002{line:04}", f"pop_{alarm}", everyone):
            known[code] = label, "population"
        for code in (f"p004{line:04}", f"vap_{alarm}", adults):
            known[code] = f"{label}, voting age", "voting age"
        if label != "Hispanic":
            # Tables P1 and P3 count race alone, two lines higher.
            known[f"p001{line - 2:04}"] = f"{label}, {_ALONE}", "population"
            known[f"p003{line - 2:04}"] = f"{label}, {_ALONE}, voting age", "voting age"
    return known


_PEOPLE_COLUMNS = _people_columns()
