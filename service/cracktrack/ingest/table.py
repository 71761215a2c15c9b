"""Rows of text under a header, whichever format they came in."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path

from cracktrack.ingest.files import NO_OPTIONS, File, FileError, ReadOptions, RowError
from cracktrack.ingest.layout import Knows, Row, column_key, find_header, has_number, split_rows
from cracktrack.ingest.marks import Marks
from cracktrack.ingest.numerals import Mark, is_blank, plain_value, values_of
from cracktrack.ingest.text import Text, text_of

__all__ = ["FileError", "Form", "Row", "Table", "parse_table", "read_table"]

Scan = Callable[[], Iterator[Row]]


@dataclass(frozen=True)
class Form:
    """How a file was saved."""

    format: str
    last_line: int
    encoding: str | None = None
    separator: str | None = None
    decimal_mark: Mark | None = None  # only if the file or its owner declares it
    sheet: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """A column is found whatever its case, spaces or punctuation.

    Every method raises `FileError`, naming the line, column and value that it could not use.
    """

    name: str
    form: Form
    header: Row
    scan: Scan  # reads the rows anew, and holds none of them
    titles: tuple[Row, ...] = ()

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """All at once, for tables that are small by nature."""
        return tuple(map(self.checked, self.scan()))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names as the file spells them."""
        return tuple(filter(None, self.header.cells))

    @cached_property
    def marks(self) -> Marks:
        return Marks(self.scan, self.form.separator, self.form.decimal_mark)

    def checked(self, row: Row) -> Row:
        if row.fault:
            raise self.error(row, row.fault)
        if len(row.cells) > len(self.header.cells):
            reason = f"has {len(row.cells)} values, but the header names {len(self.header.cells)}"
            hint = "; are decimal commas splitting its numbers?"
            raise self.error(row, reason + hint if self.form.separator == "," else reason)
        return row

    def has(self, column: str) -> bool:
        return column_key(column) in self._positions

    def text(self, row: Row, column: str) -> str:
        position = self.position(column)
        return row.cells[position] if position < len(row.cells) else ""

    def number(self, row: Row, column: str) -> float:
        value = self.optional_number(row, column)
        if value is None:
            text = self.text(row, column)
            found = repr(text) if text else "an empty cell"
            raise self.error(row, f"expected a number, got {found}", column)
        return value

    def optional_number(self, row: Row, column: str) -> float | None:
        """None where the cell is empty or says NaN."""
        text = self.text(row, column)
        if (value := plain_value(text, self.form.decimal_mark)) is not None:
            return value
        return None if is_blank(text) else self._written_value(row, column, text)

    def error(self, row: Row, reason: str, column: str | None = None) -> RowError:
        heading = None if column is None else self.header.cells[self.position(column)]
        return RowError(self.name, row.line, reason, heading)

    def position(self, column: str) -> int:
        positions = self._positions.get(column_key(column), ())
        if len(positions) == 1:
            return positions[0]
        if positions:
            numbers = " and ".join(str(position + 1) for position in positions[:10])
            raise self.error(self.header, f"columns {numbers} are both {column!r}")
        found = ", ".join(map(repr, self.columns))
        raise self.error(self.header, f"expected a column {column!r}, found {found:.300}")

    def _written_value(self, row: Row, column: str, text: str) -> float:
        values = values_of(text)
        if (declared := self.form.decimal_mark) and values and declared not in values:
            reason = f"expected a number with the decimal mark {declared!r}, got {text!r:.60}"
            raise self.error(row, reason, column)
        if not values or not all(map(math.isfinite, values.values())):
            raise self.error(row, f"expected a number, got {text!r:.60}", column)
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        if mark := self.marks.settle(self.position(column), text):
            return values[mark]
        small, large = sorted(values.values())
        reason = (
            f"{text!r} could be {small:.15g} or {large:.15g}; "
            "save the file with commas between columns, decimal points and no thousands separators"
        )
        raise self.error(row, reason, column)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, column in enumerate(self.header.cells):
            positions.setdefault(column_key(column), []).append(position)
        return positions


def read_table(path: Path | str, expected: Collection[str] = ()) -> Table:
    """Read CSV or TSV. Naming some `expected` columns helps to tell the header from a title."""
    return _whole(File.at(Path(path)), expected)


def parse_table(text: str, name: str, expected: Collection[str] = ()) -> Table:
    return _whole(File.of(text.encode(), name), expected)


def delimited_table(text: Text, knows: Knows, options: ReadOptions = NO_OPTIONS) -> Table:
    separator, header = find_header(text, knows, options.separator)
    kind = "tsv" if separator == "\t" else "csv"
    form = Form(kind, text.line_count, text.encoding, separator, options.decimal_mark)
    return table_under(header, partial(split_rows, text, separator), text.file.name, form)


def table_under(header: Row, all_rows: Scan, name: str, form: Form) -> Table:
    """Comments are left out, and so are the header and titles again, as where files were joined."""
    titles = tuple(takewhile(lambda row: row.line < header.line, all_rows()))
    repeats = {header.cells, *(title.cells for title in titles if not has_number(title))}

    def is_data(row: Row) -> bool:
        is_comment = row.cells[0].startswith("#") and not has_number(row)
        return row.line > header.line and row.cells not in repeats and not is_comment

    return Table(name, form, header, lambda: filter(is_data, all_rows()), titles)


def _whole(file: File, expected: Collection[str]) -> Table:
    keys = set(map(column_key, expected))
    table = delimited_table(text_of(file), lambda heading: column_key(heading) in keys)
    _ = table.rows  # so that a broken row is found now
    return table
