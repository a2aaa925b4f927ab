"""Pieces of the sentences in errors and reports."""

from collections.abc import Iterable, Mapping
from typing import Any

from districting.data.errors import AmbiguousColumn

LONGEST_QUOTE = 60
MOST_CANDIDATES = 20
FORMATS = "Save boundaries as a shapefile, GeoJSON, GeoPackage or KML, and tables as CSV or xlsx."


def quote(value: object) -> str:
    """A user's text, shortened, and without the control characters that a terminal obeys."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value))
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"


def some(values: Iterable[object], most: int = 5) -> str:
    listed = list(values)
    return _first_of([*map(quote, listed[:most]), *listed[most:]], most)


def _first_of(listed: list[Any], most: int) -> str:
    shown = ", ".join(listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def must_choose(
    cause: str,
    option: str,
    candidates: Iterable[str],
    flag: str = "",
    details: Mapping[str, str] | None = None,
) -> AmbiguousColumn:
    """The question of which candidate is meant, with the `details` that tell them apart."""
    details = details or {}
    names = list(candidates)
    flag = flag or "--" + option.replace("_", "-")
    listed = [quote(name) + (f" ({details[name]})" if name in details else "") for name in names]
    cure = f" Choose one with {flag}: {_first_of(listed, MOST_CANDIDATES)}." if names else ""
    return AmbiguousColumn(cause + cure, option, names, details)
