"""Naming counties, and keeping only some of them."""

import re
from collections.abc import Sequence

from districting.data.files.table import as_text, plain_name
from districting.data.join.places import Places
from districting.data.phrases import quote, some
from districting.model.errors import InputError

CountyChoice = str | int | Sequence[str | int]


def county_names(places: Places) -> dict[str, str]:
    """By code. The Census Bureau's cartographic files have them from 2020 on."""
    column, counties = places.table.find("NAMELSADCO"), places.counties
    if column is None or counties is None:
        return {}
    return dict(zip(counties, as_text(places.table.rows[column])[counties.index], strict=True))


def county_label(places: Places, code: str) -> str:
    name = county_names(places).get(code)
    return f"{quote(name)} ({code})" if name else f"county {code}"


def listed_counties(choice: CountyChoice | None) -> list[str]:
    items = [] if choice is None else [choice] if isinstance(choice, str | int) else choice
    return [part.strip() for item in items for part in str(item).split(",") if part.strip()]


def keep_counties(places: Places, wanted: list[str]) -> Places:
    """Each county is a code of five digits, its last three, or a name."""
    counties = places.counties
    if counties is None:
        raise InputError(
            f"The IDs of {places.table.name} are not Census IDs, so they name no county. "
            "Leave out --county."
        )
    codes, names = sorted(counties.unique()), county_names(places)
    chosen = []
    for text in wanted:
        found = [code for code in codes if _is_called(text, code, names.get(code, ""))]
        if len(found) != 1:
            raise InputError(
                f"{places.table.name} has {'several counties' if found else 'no county'} "
                f"{quote(text)}. Set --county to a code: {some(found or codes, 8)}."
            )
        chosen += found
    return places.keep(counties.isin(chosen).to_numpy(bool))


def _is_called(text: str, code: str, name: str) -> bool:
    if text.isdecimal():
        return text.zfill(3) == code[2:] or text.zfill(5) == code
    short = re.sub(r" (County|Parish|Borough|Municipio|city|Planning Region)$", "", name)
    return bool(name) and plain_name(text) in (plain_name(name), plain_name(short))
