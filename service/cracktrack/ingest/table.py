"""Rows of text under a header, whichever format they came in."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from cracktrack.ingest.files import File, FileError, RowError
from cracktrack.ingest.layout import Row, column_key, find_header, has_number, split_rows
from cracktrack.ingest.marks import Marks
from cracktrack.ingest.numerals import Mark, is_blank, plain_value, values_of
from cracktrack.ingest.text import text_of
from cracktrack.ingest.units import Unit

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


class Meaning(NamedTuple):
    column: str  # the name that it is found by, in place of its heading
    unit: Unit | None = None


HIDDEN = Meaning("")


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
    comments: Scan = lambda: iter(())
    units: tuple[str, ...] = ()  # by position, where they are given apart from the headings
    paces: tuple[str, ...] = ()  # by position: how each is sampled, where that may differ
    meanings: Mapping[int, Meaning] = field(default_factory=dict)  # by position

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """All at once, for tables that are small by nature."""
        return tuple(map(self.checked, self.scan()))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """By position: what each column is found by."""
        cells = enumerate(self.header.cells)
        return tuple(
            self.meanings[at].column if at in self.meanings else cell for at, cell in cells
        )

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(filter(None, self.names))

    @property
    def listed_headings(self) -> str:
        return f"{', '.join(map(repr, filter(None, self.header.cells))):.300}"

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

    def check_in_step(self, columns: Iterable[str]) -> None:
        """Channels that were sampled differently share no rows."""
        paces = {self.paces[self.position(c)]: self.heading(c) for c in columns if self.paces}
        paces.pop("", None)
        if len(paces) > 1:
            both = " and ".join(f"{name!r} has {pace}" for pace, name in list(paces.items())[:2])
            raise self.error(self.header, f"{both}; save the channels to be read at one rate")

    def heading(self, column: str) -> str:
        return self.header.cells[self.position(column)]

    def headings_apart_from(self, columns: Iterable[str]) -> list[str]:
        taken = {self.position(column) for column in filter(self.has, columns)}
        return [cell for at, cell in enumerate(self.header.cells) if cell and at not in taken]

    def unit_text(self, position: int) -> str:
        text = "".join(self.units[position : position + 1]).strip("()[] ")
        return "" if is_blank(text) else text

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
        position = self.position(column)
        text = row.cells[position] if position < len(row.cells) else ""
        if (value := plain_value(text, self.form.decimal_mark)) is None:
            if is_blank(text):
                return None
            value = self._written_value(row, column, text)
        unit = self.meanings.get(position, HIDDEN).unit
        return unit.convert(value) if unit else value

    def error(self, row: Row, reason: str, column: str | None = None) -> RowError:
        return RowError(self.name, row.line, reason, column and self.heading(column))

    def position(self, column: str) -> int:
        positions = self._positions.get(column_key(column), ())
        if len(positions) == 1:
            return positions[0]
        if positions:
            numbers = " and ".join(str(position + 1) for position in positions[:10])
            raise self.error(self.header, f"columns {numbers} are both {column!r}")
        raise self.error(self.header, f"expected a column {column!r}, found {self.listed_headings}")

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
        fix = "give --decimal-mark, or save the file with no thousands separators"
        raise self.error(row, f"{text!r} could be {small:.15g} or {large:.15g}; {fix}", column)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, column in enumerate(self.names):
            positions.setdefault(column_key(column), []).append(position)
        return positions


def read_table(path: Path | str, expected: Collection[str] = ()) -> Table:
    """Read CSV or TSV. Naming some `expected` columns helps to tell the header from a title."""
    return _whole(File.at(Path(path)), expected)


def parse_table(text: str, name: str, expected: Collection[str] = ()) -> Table:
    return _whole(File.of(text.encode(), name), expected)


def table_under(header: Row, all_rows: Scan, name: str, form: Form) -> Table:
    """Comments are left out, and so are the header and titles again, as where files were joined."""
    titles = tuple(takewhile(lambda row: row.line < header.line, all_rows()))
    repeats = {header.cells, *(title.cells for title in titles if not has_number(title))}

    def below(*, comments: bool) -> Iterator[Row]:
        for row in all_rows():
            is_comment = row.cells[0].startswith("#") and not has_number(row)
            if row.line > header.line and row.cells not in repeats and is_comment == comments:
                yield row

    return Table(
        name, form, header, partial(below, comments=False), titles, partial(below, comments=True)
    )


def _whole(file: File, expected: Collection[str]) -> Table:
    keys = set(map(column_key, expected))
    text = text_of(file)
    separator, header = find_header(text, lambda heading: column_key(heading) in keys)
    form = Form("csv", text.line_count, text.encoding, separator)
    table = table_under(header, partial(split_rows, text, separator), file.name, form)
    _ = table.rows  # so that a broken row is found now
    return table
