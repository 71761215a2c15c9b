"""Finds the separator and the header of delimited text."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from cracktrack.ingest.numerals import values_of
from cracktrack.ingest.text import FileError

_SEPARATORS = "\t;|,"  # the first wins a tie, since a comma may be a decimal mark
_SAMPLE_ROWS = 100
_LONGEST_CELL = 2**22  # characters; a load series is one cell
_JSON_OPENING = re.compile(r'\s*(?:\{|\[[ \t]*(?:[\[\]{"\n]|$))')


@dataclass(frozen=True)
class Row:
    line: int  # where it starts in the file, counting from 1
    cells: tuple[str, ...]  # trimmed, and without the empty ones at the end


@lru_cache(maxsize=1024)  # asked for at every cell
def column_key(name: str) -> str:
    """Letters and digits only, so that `Size (mm)` and `size_mm` are the same column."""
    return "".join(filter(str.isalnum, name.casefold()))


def looks_like_json(text: str) -> bool:
    """A title such as `[Data]` does not."""
    return bool(_JSON_OPENING.match(text))


def split_rows(text: str, separator: str, name: str) -> Iterator[Row]:
    """The rows that hold anything."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    # The blank line added at the end is a record of its own, unless an open quote swallows it.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=separator, skipinitialspace=True)
    record: list[str] = []
    start = end = 0
    with suppress(csv.Error):  # a cell past the size limit, which has the same cause
        for record in reader:
            start, end = end + 1, reader.line_num
            if cells := _trimmed(record):
                yield Row(start, cells)
        if not record:
            return
        end = start - 1
    raise FileError(f"{name}, line {end + 1}: a quote opens here and is never closed")


def find_header(text: str, name: str, expected: Collection[str]) -> tuple[str, Row]:
    """The separator and the header: the row of words that best fits the numbers below it."""
    keys = {column_key(column) for column in expected}
    if not text.strip():
        raise FileError(f"{name}: the file is empty")
    if looks_like_json(text):
        raise FileError(f"{name}: expected a table such as CSV, but this looks like JSON")
    candidates = [
        (rank, separator, header)
        for separator in _SEPARATORS
        for rank, header in _ranked_headers(list(_sample(text, separator)), keys)
    ]
    if not candidates:
        raise FileError(f"{name}: found no header; add a first row that names the columns")
    _, separator, header = max(candidates, key=lambda candidate: candidate[0])
    return separator, header


def has_number(row: Row) -> bool:
    return any(map(values_of, row.cells))


def _trimmed(record: Sequence[str]) -> tuple[str, ...]:
    cells = [cell.strip() for cell in record]
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _sample(text: str, separator: str) -> Iterator[Row]:
    with suppress(FileError):  # quotes may well be out of balance under the wrong separator
        yield from islice(split_rows(text, separator, ""), _SAMPLE_ROWS)


def _ranked_headers(rows: Sequence[Row], keys: set[str]) -> Iterator[tuple[tuple[int, ...], Row]]:
    numeric = [row for row in rows if has_number(row)]
    for row in rows:
        known = len(keys.intersection(map(column_key, row.cells)))
        if row in numeric and not known:
            continue
        widths = [len(below.cells) for below in numeric if below.line > row.line]
        if len(row.cells) == 1 and not known and not _is_one_column(rows):
            continue
        fitting = sum(width <= len(row.cells) for width in widths)
        # Of rows that fit equally well, the upper ones are titles.
        yield (known, len(row.cells) > 1, fitting, widths.count(len(row.cells)), row.line), row


def _is_one_column(rows: Sequence[Row]) -> bool:
    """Under the wrong separator every row is one cell too, but it still holds the right one."""
    return not any(set(row.cells[0]) & set(_SEPARATORS) for row in rows if not has_number(row))
