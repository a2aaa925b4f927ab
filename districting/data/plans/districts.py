"""A plan's column of districts, and which of its values are districts."""

import difflib
import re
from collections.abc import Collection

import pandas as pd

from districting.data.census import geoids
from districting.data.files.table import Table, as_text, plain_name
from districting.data.join.id_columns import CENSUS_ID, IdColumn
from districting.data.phrases import must_choose, quote, some
from districting.model.arrays import Floats
from districting.model.join_report import Note
from districting.model.phrases import people

# From the surest sign of a column of districts to the weakest.
DISTRICT_NAMES = (
    "district",
    r"(district|dist)(id|n|no|num|number)?|assignment|cd\d*(fp)?|sld[ul](st)?\d*",
    r".*district.*|plan|ward|zone|cluster|label|constituency|riding|seat|wahlkreis",
)
_OTHER_PLAN = r".*(plan|propos|draft|option|scenario|alternative|enacted|current).*|new.*|old.*"
# The Census Bureau puts open water in district ZZ. A spreadsheet's failed look-up gives #REF!.
_NO_DISTRICT = r"(?i)|zz+|-1|-+|null|none|nan|#?n/?a|#[a-z/0]+[!?]|\(?(un|not )assigned\)?"
# No plan has a district this many times smaller or larger than its others.
OUT_OF_PROPORTION = 2.0
# "Nroth" is this like "North".
LEAST_LIKENESS = 0.75
MOST_NAMES_TO_COMPARE = 500


def find_districts(
    table: Table, wanted: str | None, key: IdColumn | None
) -> tuple[str | None, list[Note]]:
    """The column of districts, or None for polygons that have no names."""
    if wanted is not None:
        return table.require(wanted, "district_column"), []
    taken = [table.own_index, *(key.name.split(" + ") if key else ())]
    others = [name for name in table.columns if name not in taken]
    for pattern in DISTRICT_NAMES:
        names = [name for name in table.matching(pattern) if name in others]
        if not names:
            continue
        rivals = _other_plans(table, names[0], others if key else names, names)
        if rivals and (pattern == DISTRICT_NAMES[-1] or set(rivals) & set(names)):
            cause = f"Several columns of {table.name} could be the districts."
            raise must_choose(cause, "district_column", [names[0], *rivals])
        message = (
            f"{some(rivals, 3)} of {table.name} may be another plan than {quote(names[0])}. "
            "--district-column chooses it."
        )
        return names[0], [Note("other-plan", message, "warning")] if rivals else []
    if key is not None and len(others) == 1:
        return others[0], []
    if key is None:
        names = [*table.matching(f"name\\d*|id|{CENSUS_ID}"), *others]
        if unique := [name for name in names if as_text(table.rows[name]).is_unique]:
            return unique[0], []
        if not others:
            return None, []
    cause = f"{table.name} needs a column of districts, and has none named DISTRICT."
    raise must_choose(cause, "district_column", others)


def _other_plans(table: Table, chosen: str, others: list[str], named: list[str]) -> list[str]:
    """The columns that group the rows differently, and have a plan's name or the same districts."""
    ours = as_text(table.rows[chosen])
    groups, districts = pd.factorize(ours)
    named = named + table.matching(_OTHER_PLAN)
    rivals = []
    for name in others:
        their_groups, theirs = pd.factorize(as_text(table.rows[name]))
        is_plan = name in named or (len(theirs) < len(ours) and set(theirs) == set(districts))
        if is_plan and (their_groups != groups).any():
            rivals.append(name)
    return rivals


def district_names(table: Table, column: str | None, k: int | None) -> tuple[pd.Series, list[Note]]:
    """Each row's district, or "". Each has one spelling, and 01 is 1."""
    values = table.rows.index.to_series() + 1 if column is None else table.rows[column]
    names = geoids.unwrap_text(values)
    names = names.map({name: _as_number(_printable(name)) for name in names.unique()}).astype(
        names.dtype
    )
    names = names.mask(names.str.fullmatch(_NO_DISTRICT), "")
    by_use = names[names != ""].value_counts().index
    if len(by_use) == k:
        return names, []
    usual: dict[tuple[str, ...], str] = {}
    spelling = {name: usual.setdefault(_words(name), name) for name in by_use}
    changed = [f'"{name}" as "{spelt}"' for name, spelt in spelling.items() if name != spelt]
    if not changed:
        return names, []
    message = f"Read other spellings as the same district: {some(changed)}."
    return names.map(spelling | {"": ""}).astype(names.dtype), [
        Note("spelling", message, "warning")
    ]


def without_zero(
    assigned: pd.Series, population: Floats, k: int | None
) -> tuple[pd.Series, list[Note]]:
    """Some tools number districts from 0, and others write 0 for none. Each is noted."""
    sizes = _sizes(assigned, population)
    if "0" not in sizes or len(sizes) in (1, k):
        return assigned, []
    others = sizes.drop("0")
    low, high = others.min() / OUT_OF_PROPORTION, others.max() * OUT_OF_PROPORTION
    if len(others) == k or (k is None and len(others) > 1 and not low <= sizes["0"] <= high):
        message = (
            f"Read 0 as unassigned ({people(sizes['0'])}). "
            f"If it is a district, give -k {len(sizes)}."
        )
        return assigned.mask(assigned == "0", ""), [Note("zero", message, "warning")]
    message = f"Read 0 as a district. If it means unassigned, give -k {len(others)}."
    return assigned, [Note("zero", message)]


def misspelling_notes(assigned: pd.Series, population: Floats) -> list[Note]:
    """A district far smaller than one with nearly its name may be a slip of the keyboard."""
    sizes = _sizes(assigned, population)
    sizes = sizes[~sizes.index.str.contains(r"\d")].head(MOST_NAMES_TO_COMPARE)
    slips = []
    for name, size in sizes.items():
        larger = sizes.index[sizes > OUT_OF_PROPORTION * size]
        if close := difflib.get_close_matches(name, larger, 1, LEAST_LIKENESS):
            slips.append(f'"{name}" for "{close[0]}"')
    message = f"These count as districts of their own, but may be misspelt: {some(slips)}."
    return [Note("spelling", message, "warning")] if slips else []


def in_natural_order(names: Collection[str]) -> tuple[str, ...]:
    """District 2 before District 10."""

    def parts(name: str) -> list[tuple[int, str]]:
        return [(len(part) * part.isdecimal(), part) for part in re.split(r"(\d+)", name)]

    return tuple(sorted(names, key=parts))


def _sizes(assigned: pd.Series, population: Floats) -> pd.Series:
    sizes = pd.Series(population).groupby(assigned.to_numpy(object)).sum()
    return sizes.drop("", errors="ignore")


def _printable(name: str) -> str:
    """On one line, and without the control characters that a terminal obeys."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", name).strip()


def _as_number(name: str) -> str:
    return str(int(name)) if re.fullmatch(r"\d{1,18}", name) else name


def _words(name: str) -> tuple[str, ...]:
    """What is the same in "District 01", "district-1", "D1", "1st" and "1"."""
    text = re.sub(r"(?i)^d(?=\W?\d)|(?<=\d)(st|nd|rd|th)\b", "", name)
    words = [_as_number(word) for word in map(plain_name, re.findall(r"\d+|[^\W\d_]+", text))]
    return tuple(word for word in words if word not in ("district", "dist", "ward")) or (name,)
