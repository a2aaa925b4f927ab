"""Pieces of the sentences in errors and reports."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice

from districting.data.errors import AmbiguousColumn

LONGEST_QUOTE = 60
MOST_CANDIDATES = 20
FORMATS = "Save boundaries as a shapefile, GeoJSON, GeoPackage or KML, and tables as CSV or xlsx."


def quote(value: object) -> str:
    """A user's text, shortened, and without the control characters that a terminal obeys."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value))
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "…"


def some(values: Iterable[object], most: int = 5) -> str:
    listed = values if isinstance(values, Collection) else list(values)
    return _and_more([quote(value) for value in islice(listed, most)], len(listed))


def _and_more(shown: list[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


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
    shown = _and_more(listed[:MOST_CANDIDATES], len(names))
    cure = f" Choose one with {flag}: {shown}." if names else ""
    return AmbiguousColumn(cause + cure, option, names, details)
