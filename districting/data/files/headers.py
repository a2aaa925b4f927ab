"""Finding the header among the first rows of a grid: one row, several, or none."""

import re
from collections import Counter
from dataclasses import dataclass

from districting.data.files.numbers import NO_VALUE
from districting.data.files.table import plain_name

# Trimmed cells. All the rows of a grid are equally long.
Row = list[str]

TALLEST_HEADER = 4

_VALUE = re.compile(r"[-+]?[\d.,' ]*\d(e[-+]?\d+)?|\w{7}US\d*|G\d{6,}", re.IGNORECASE)
# Years and dates look like values, but statistical offices head their columns with them.
_PERIOD = re.compile(
    r"(19|20)\d\d([-/]\d\d?[-/]\d\d?|[01]\d[0-3]\d)?|\d\d?[./]\d\d?[./](19|20)\d\d"
)
# How the second header row of data.census.gov, American FactFinder and NHGIS begins.
_LABELS = {"geography", "id", "gisjoinmatchcode", "geographicidentifiercode", "geographicareaname"}
_HEADS_IDS = r"geoid\d*|gisjoin|id|code|name|area|unit|ward|district|precinct|zone|region"
_UNIT_OF_MEASURE = r"number|count|anzahl|degrees?|deg"


@dataclass(frozen=True)
class Header:
    """
    Attributes:
        rows: The positions of its rows, which are none where the table has no header.
        names: Each column's name, joined from top to bottom.
        short_names: Each column's name in the lowest row.
    """

    rows: range
    names: Row
    short_names: Row


def find_header(rows: list[Row]) -> Header:
    top = _main_position(rows)
    names = lowest = rows[top]
    if _is_data(names, rows[top + 1 :]):
        return Header(range(top, top), [""] * len(names), [""] * len(names))
    end = top + 1
    while end < min(len(rows), top + TALLEST_HEADER):
        row = rows[end]
        is_labels = plain_name(row[0]) in _LABELS and not count_values(row)
        if not (is_labels or _continues_header(names, row, rows[end + 1 :])):
            break
        # A full row under a full row only describes the columns, and their names stay.
        if not is_labels and (not row[0] or any(_unclear(names, row))):
            names, lowest = _stack(names, row, [True] * len(row)), row
        end += 1
    while top > max(0, end - TALLEST_HEADER) and _is_banner(rows[top - 1]):
        unclear = _unclear(names, rows[end] if end < len(rows) else names)
        if not any(unclear):
            break
        top -= 1
        names = _stack(rows[top], names, unclear)
    return Header(range(top, end), names, lowest)


def filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def count_values(row: Row) -> int:
    return sum(bool(_VALUE.fullmatch(cell)) for cell in row)


def _is_figure(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell)) and not _PERIOD.fullmatch(cell)


def _main_position(rows: list[Row]) -> int:
    """The first row that is as full as the rows of data are, or the header just above it."""
    widths = [len(filled(row)) for row in rows]
    usual = (Counter(width for width in widths if width > 1) or Counter(widths)).most_common(1)
    first_full = next(at for at, width in enumerate(widths) if width >= usual[0][0])
    with_geoid = (at for at in range(min(first_full + 2, len(rows))) if _names_a_geoid(rows[at]))
    if (certain := next(with_geoid, None)) is not None:
        return certain
    # A title with commas in it can be as full as the header below it.
    past_titles = next((at for at in range(first_full, len(rows)) if not _is_prose(rows[at])), 0)
    if past_titles > first_full:
        figures = [any(map(_is_figure, row)) for row in rows[past_titles : past_titles + 3]]
        if not figures[0] and any(figures) and not _is_data(rows[past_titles], rows[past_titles:]):
            return past_titles
    # The header may leave columns unnamed, as pandas and R do for their index.
    if first_full and _is_data(rows[first_full], rows[first_full + 1 :]):
        for at in reversed(range(max(0, first_full - 2), first_full)):
            if any(rows[at][1:]) and not any(map(_is_figure, rows[at])):
                return at
    return first_full


def _names_a_geoid(row: Row) -> bool:
    """Only a header does, whatever banner is above it."""
    return any(re.fullmatch(r"geoid\d*|gisjoin", plain_name(cell)) for cell in row)


def _is_prose(row: Row) -> bool:
    first, *rest = filled(row)
    return not rest or first.startswith("#") or ":" in first or first.count(" ") >= 2


def _is_banner(row: Row) -> bool:
    """A row that names groups of columns, and is no title."""
    return any(row[1:]) and not any(map(_is_figure, row)) and not (row[0] and _is_prose(row))


def _is_data(row: Row, below: list[Row]) -> bool:
    """Whether a row is of the same kind as those below it."""
    if not row[0] and any(other[0] for other in below):
        return False
    first = filled(row)[0]
    if _is_figure(first):
        return True
    if _PERIOD.fullmatch(first) or re.fullmatch(_HEADS_IDS, plain_name(first)):
        return False
    # W1 above W2 and W3.
    forms = [re.sub(r"\d+", "0", other[0]) for other in below]
    if re.search(r"\d", first) and 2 * forms.count(re.sub(r"\d+", "0", first)) > len(below):
        return True
    if cells := filled([row[at] for at in _columns_of_values(below) if at]):
        # Columns may be headed by ages, or by a program's 0, 1, 2.
        shortest = 3 if _lacks_the_digits(first, below) else 1
        figures = [cell for cell in cells if _is_figure(cell) and len(cell) >= shortest]
        return count_values(cells) == len(cells) and bool(figures)
    if _lacks_the_digits(first, below):
        return False
    # A district's name comes again further down, and a column's does not.
    last = len(row) - 1
    return bool(row[last]) and any(other[last] == row[last] and other != row for other in below)


def _continues_header(names: Row, row: Row, below: list[Row]) -> bool:
    """Whether a row has words or years in the columns where those below it have figures."""
    cells = filled([row[at] for at in _columns_of_values(below) if at])
    if not cells or any(_is_figure(cell) or re.fullmatch(NO_VALUE, cell) for cell in cells):
        return False
    if row[0] in ("", names[0]):
        return True
    if any(map(_PERIOD.fullmatch, cells)):
        return len(cells) > 1 and any(_unclear(names, row)) and not re.search(r"\d", row[0])
    return _lacks_the_digits(row[0], below)


def _lacks_the_digits(cell: str, below: list[Row]) -> bool:
    """Whether a word stands above a first column of codes."""
    codes = sum(bool(re.search(r"\d", row[0])) for row in below)
    return 2 * codes > len(below) and not re.search(r"\d", cell)


def _columns_of_values(rows: list[Row]) -> list[int]:
    columns = (filled(list(column)) for column in zip(*rows, strict=True))
    return [at for at, cells in enumerate(columns) if 2 * count_values(cells) > len(cells)]


def _unclear(names: Row, below: Row) -> list[bool]:
    """The columns in use whose names do not say what they are without a banner."""
    return [
        bool(names.count(name) > 1 or _PERIOD.fullmatch(name) or plain_name(name) == "total")
        if name
        else bool(cell)
        for name, cell in zip(names, below, strict=True)
    ]


def _stack(upper: Row, lower: Row, wanted: list[bool]) -> Row:
    """A merged cell has its text in its first column only, and spans the blanks to its right."""
    names, spanning = [], ""
    for at, (above, name) in enumerate(zip(upper, lower, strict=True)):
        parts = [above or (spanning if name else ""), name]
        if at and above:
            spanning = above
        if parts[0] == name or (parts[0] and re.fullmatch(_UNIT_OF_MEASURE, plain_name(name))):
            parts.pop()
        names.append(" ".join(filled(parts)) if wanted[at] else name)
    return names
