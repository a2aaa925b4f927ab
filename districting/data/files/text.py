"""Decoding text, and splitting it into cells, as spreadsheets save it."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice, zip_longest
from typing import IO

import pandas as pd
import pyarrow as pa

from districting.data.files.limits import LARGEST_FILE, check_size
from districting.data.phrases import FORMATS
from districting.model.errors import InputError
from districting.model.join_report import Note

DELIMITERS = "\t|;,"
# Enough lines to get past any title, and to see which delimiter gives even rows.
LINES_TO_SNIFF = 200
# Python's own objects take ten times the memory of Arrow's, so few rows are held as those.
ROWS_AT_ONCE = 2000
CHUNK_SIZE = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def open_text(file: IO[bytes], name: str) -> Iterator[tuple[IO[str], tuple[Note, ...]]]:
    """The file as text, and a note if its encoding had to be assumed."""
    encoding = _marked_encoding(file.read(LINES_TO_SNIFF))
    notes: tuple[Note, ...] = ()
    file.seek(0)
    try:
        for _ in codecs.iterdecode(iter(lambda: file.read(CHUNK_SIZE), b""), encoding):
            pass
    except UnicodeError:
        encoding = "cp1252"
        message = (
            f"{name} is not UTF-8, so it was read as Windows-1252. "
            "If letters look wrong, save it as CSV UTF-8."
        )
        notes = (Note("encoding", message),)
    file.seek(0)
    with io.TextIOWrapper(file, encoding, errors="replace", newline="") as text:
        yield text, notes


def decode(content: bytes, name: str) -> tuple[str, tuple[Note, ...]]:
    with open_text(io.BytesIO(content), name) as (text, notes):
        return clean(text.read(), name), notes


def clean(text: str, name: str) -> str:
    """Without byte-order marks and end-of-file padding. Binary content is refused."""
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{name} is not in a format that can be read. {FORMATS}")
    return text


def _marked_encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each Latin letter.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def split_cells(text: IO[str], name: str, most_rows: int) -> tuple[pd.DataFrame, str]:
    """The cells of delimited text, null past the end of a row, and the delimiter."""
    csv.field_size_limit(LARGEST_FILE)  # A polygon in one cell outgrows the default.
    lines = _clean_lines(text, name)
    start = list(islice(lines, LINES_TO_SNIFF))
    declared = re.fullmatch(r'"?sep=(.)"?[,;]*\s*', start[0] if start else "", re.IGNORECASE)
    try:
        delimiter = declared[1] if declared else _delimiter(start)
        # A quotation mark that is never closed takes in the rest, up to this last line.
        rows = _reader(chain(start[bool(declared) :], lines, ["\n", "\x00"]), delimiter)
        return _gather(filter(any, rows), name, most_rows), delimiter
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"{name} cannot be read as a table ({error}). Save it again as CSV."
        ) from None


def _clean_lines(text: IO[str], name: str) -> Iterator[str]:
    while lines := text.readlines(CHUNK_SIZE):
        is_clean = not re.search("[\x00\x1a\ufeff]", "".join(lines))
        yield from lines if is_clean else (clean(line, name) for line in lines)


def _gather(rows: Iterator[list[str]], name: str, most_rows: int) -> pd.DataFrame:
    batches, count, width, last = [], 0, 0, []
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        count, width, last = count + len(batch), max(width, *map(len, batch)), batch[-1]
        # Titles and footnotes are no rows of the table, which is counted again without them.
        check_size(name, count - LINES_TO_SNIFF, most_rows, width)
        cells = enumerate(zip_longest(*batch))
        batches.append(pa.table({str(at): pa.array(column, pa.string()) for at, column in cells}))
    if last != ["\x00"]:
        raise InputError(f"{name} has a quotation mark that is never closed. Close or delete it.")
    grid = pa.concat_tables(batches, promote_options="default").slice(0, count - 1)
    return grid.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter(lines: list[str]) -> str:
    """Spaces count only where nothing else splits a row, and they split all rows alike."""
    best = max(DELIMITERS, key=lambda delimiter: _evenness(lines, delimiter))
    rows = [line.strip() for line in lines if line.strip()]
    return " " if not _evenness(lines, best) and _evenness(rows, " ") == len(rows) > 1 else best


def _evenness(lines: list[str], delimiter: str) -> int:
    """How many rows the delimiter splits into the same number of cells."""
    widths = Counter(len(row) for row in _reader(lines, delimiter) if len(row) > 1)
    return max(widths.values(), default=0)
