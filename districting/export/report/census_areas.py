"""Each district's Census areas in the counties that are split, by which any address is placed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from districting.data.census.levels import ID_DIGITS, level_of
from districting.model.grouping import county_grouping
from districting.model.plan import Plan
from districting.model.units import Units

_LOOKED_UP = {
    "precinct": "voting district",
    "tract": "tract",
    "block-group": "tract and block group",
    "block": "tract and block",
}


@dataclass(frozen=True)
class CensusAreas:
    """
    Attributes:
        kind: What a resident must look up, such as "tract and block".
        by_district: For each district, a county's name and the list of its areas there.
    """

    kind: str
    by_district: dict[int, list[tuple[str, str]]]


def census_areas_of(units: Units, plan: Plan) -> CensusAreas | None:
    level, counties = level_of(units), county_grouping(units)
    if level not in _LOOKED_UP or counties is None:
        return None
    table = pd.DataFrame({"id": units.ids, "county": counties.labels, "district": plan.labels})
    table = table[table.groupby("county").district.transform("nunique") > 1].sort_values("id")
    if table.empty:
        return None
    table["area"] = table.id.str[ID_DIGITS["county"] : ID_DIGITS["tract"]]
    table["part"] = table.id.str[ID_DIGITS["tract"] :]
    runs = _runs(table)
    is_divided = runs.duplicated(["county", "area"], keep=False)
    runs["span"] = runs["first"].where(
        runs["first"] == runs["last"], runs["first"] + "–" + runs["last"]
    )
    spans = runs.assign(span=runs.span.where(is_divided, ""))
    lists: dict[tuple[int, int], list[str]] = {}
    joined = spans.groupby(["district", "county", "area"], as_index=False).span.agg(", ".join)
    for district, county, code, parts in joined.itertuples(index=False):
        name = code.lstrip("0") or "0" if level == "precinct" else _tract_name(code)
        listed = f"{name} ({level.replace('-', ' ')} {parts})" if parts else name
        lists.setdefault((district, county), []).append(listed)
    by_district: dict[int, list[tuple[str, str]]] = {}
    for (district, county), names in lists.items():
        by_district.setdefault(district, []).append((counties.names[county], "; ".join(names)))
    return CensusAreas(_LOOKED_UP[level], by_district)


def _runs(table: pd.DataFrame) -> pd.DataFrame:
    """The `first` and `last` of each unbroken run of an area's parts that are in one district."""
    keys = table[["county", "area", "district"]]
    starts = np.flatnonzero((keys != keys.shift()).any(axis=1))
    parts, ends = table.part.to_numpy(), np.append(starts[1:], len(table)) - 1
    return keys.iloc[starts].assign(first=parts[starts], last=parts[ends])


def _tract_name(code: str) -> str:
    """As the Census Bureau writes it: 020501 is 205.01."""
    return (code[:4].lstrip("0") or "0") + f".{code[4:]}" * (code[4:] != "00")
