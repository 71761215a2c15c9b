"""Finds the separator of delimited text, and the header among any rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from cracktrack.ingest.files import FileError
from cracktrack.ingest.numerals import values_of
from cracktrack.ingest.text import Text

SAMPLE_ROWS = 100
NO_HEADER = "found no header; add a first row that names the columns"

SEPARATORS = "\t;|,"  # the first wins a tie, since a comma may be a decimal mark
_MOST_COLUMNS = 500  # that are looked at for a known heading
_LONGEST_CELL = 2**22  # characters; a load series is one cell
_JSON_OPENING = re.compile(r'\s*(?:\{|\[[ \t]*(?:[\[\]{"\n]|$))')

Knows = Callable[[str], bool]  # whether a heading is one that the reader looks for
Rank = tuple[int, ...]


class NoHeaderError(FileError): ...


class Row(NamedTuple):
    line: int  # where it starts in the file, counting from 1
    cells: tuple[str, ...]  # trimmed, and without the empty ones at the end
    fault: str = ""  # why it cannot be read, where its format can tell


@lru_cache(maxsize=1024)  # asked for at every cell
def column_key(name: str) -> str:
    """Letters and digits only, so that `Size (mm)` and `size_mm` are the same column."""
    return "".join(filter(str.isalnum, name.casefold()))


def looks_like_json(text: str) -> bool:
    """A title such as `[Data]` does not."""
    return bool(_JSON_OPENING.match(text))


def split_rows(text: Text, separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    # The blank line added at the end is a record of its own, unless an open quote swallows it.
    reader = csv.reader(chain(text.lines(), "\n\n"), delimiter=separator, skipinitialspace=True)
    record: list[str] = []
    start = end = 0
    with suppress(csv.Error):  # a cell past the size limit, which has the same cause
        for record in reader:
            start, end = end + 1, reader.line_num
            if cells := trimmed(record):
                yield Row(start, cells)
        if not record:
            return
        end = start - 1
    raise FileError(f"{text.file.name}, line {end + 1}: a quote opens here and is never closed")


def find_header(text: Text, knows: Knows, separator: str | None = None) -> tuple[str, Row]:
    """The separator and the header: the row of words that best fits the numbers below it."""
    name = text.file.name
    if not any(map(str.strip, text.lines())):
        raise FileError(f"{name}: the file is empty")
    if looks_like_json(text.read(1000)):
        raise FileError(f"{name}: expected a table such as CSV, but this looks like JSON")
    candidates = [
        (rank, each, header)
        for each in separator or SEPARATORS
        for rank, header in ranked_headers(sample_of(text, each), knows)
    ]
    if not candidates:
        raise NoHeaderError(f"{name}: {NO_HEADER}")
    _, separator, header = max(candidates, key=lambda candidate: candidate[0])
    return separator, header


def has_number(row: Row) -> bool:
    return any(map(values_of, row.cells))


def trimmed(record: Iterable[str]) -> tuple[str, ...]:
    return without_empty_end(list(map(str.strip, record)))


def without_empty_end(cells: list[str]) -> tuple[str, ...]:
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def ranked_headers(rows: Sequence[Row], knows: Knows) -> Iterator[tuple[Rank, Row]]:
    numeric = {row.line: len(row.cells) for row in rows if has_number(row)}
    for row in rows:
        words = (cell for cell in row.cells[:_MOST_COLUMNS] if not values_of(cell))
        known = len({column_key(cell) for cell in words if knows(cell)})
        if row.line in numeric and not known:
            continue
        widths = [width for line, width in numeric.items() if line > row.line]
        if len(row.cells) == 1 and not known and not _is_one_column(rows):
            continue
        fitting = sum(width <= len(row.cells) for width in widths)
        # Of rows that fit equally well, the upper ones are titles.
        yield (known, len(row.cells) > 1, fitting, widths.count(len(row.cells)), row.line), row


def sample_of(text: Text, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(FileError):  # quotes may well be out of balance under the wrong separator
        rows.extend(islice(split_rows(text, separator), SAMPLE_ROWS))
    return rows


def _is_one_column(rows: Sequence[Row]) -> bool:
    """Under the wrong separator every row is one cell too, but it still holds the right one."""
    return not any(set(row.cells[0]) & set(SEPARATORS) for row in rows if not has_number(row))
