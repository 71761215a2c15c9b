"""LabVIEW's text format: a header for the file, and one for each segment of rows or the first."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.formats.delimited import form_of
from cracktrack.ingest.formats.grids import SAMPLE_TIME
from cracktrack.ingest.layout import Row, trimmed
from cracktrack.ingest.numerals import Exact
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text
from cracktrack.ingest.vocabulary import Vocabulary

_END, _X = "***End_of_Header***", "X_Value"
_ESCAPE = re.compile(r"\\([0-9A-F]{2})")  # for a separator or a line end within a text

Fields = Mapping[str, Sequence[str]]  # a header's rows by their first cells


class _Segment(NamedTuple):
    header: Row
    fields: Fields

    def by_column(self, field: str) -> list[str]:
        """With an X column for each channel, a channel's field stands above that column."""
        values, headings = ["", *self.fields.get(field, ())], self.header.cells
        if headings.count(_X) > 1:
            values = ["", *(v for v in values[1::2] for _ in range(2))]
        values += [""] * len(headings)
        return ["" if heading == _X else values[at] for at, heading in enumerate(headings)]

    def first(self, field: str) -> str:
        return next(iter(self.fields.get(field, ())), "")


def read(text: Text, _: Vocabulary, options: ReadOptions) -> Table:
    start = text.read(2000)
    separator = options.separator or ("," if re.search(r"^Separator,", start, re.M) else "\t")
    declared = re.search(r"^Decimal_Separator.([.,])", start, re.M)
    form = form_of(text, "lvm", separator, options, declared[1] if declared else ".")
    first = next((segment for segment, _ in _segment_rows(text, separator)), None)
    if first is None:
        raise FileError(f"{text.file.name}: found no rows below a line that begins with {_X}")
    headings, units = first.header.cells, first.by_column("Y_Unit_Label")

    def scan() -> Iterator[Row]:
        current, index = first, 0
        for segment, row in _segment_rows(text, separator):
            if segment.header.line != current.header.line:
                current, index = segment, 0
                if (segment.header.cells, segment.by_column("Y_Unit_Label")) != (headings, units):
                    reason = "the channels or units change here; keep each set in a file of its own"
                    raise FileError(f"{text.file.name}, line {segment.header.line}: {reason}")
            yield _timed(segment, row, index)
            index += 1

    paces = [delta and f"a step of {delta}" for delta in first.by_column("Delta_X")]
    header = Row(first.header.line, (*headings, SAMPLE_TIME))
    return Table(
        text.file.name,
        form,
        header,
        scan,
        units=tuple(units),
        paces=(*paces, next(filter(None, paces), "")),
    )


def _segment_rows(text: Text, separator: str) -> Iterator[tuple[_Segment, Row]]:
    """The format has no quoting, so a line is just cut at each separator."""
    fields: dict[str, Sequence[str]] = {}
    segment, is_in_header, is_special = None, True, False
    for number, line in enumerate(text.lines(), start=1):
        if not (cells := trimmed(line.split(separator))):
            continue
        if is_special or cells[0] == "***Start_Special***":
            is_special = cells[0] != "***End_Special***"
        elif cells[0] == _X:
            headings = tuple(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), c) for c in cells)
            segment, is_in_header = _Segment(Row(number, headings), dict(fields)), False
        elif is_in_header or cells[0] in ("Channels", "Notes", "LabVIEW Measurement"):
            fields[cells[0]], is_in_header = cells[1:], True
        elif segment and cells[0] != _END:
            yield segment, Row(number, cells)


def _timed(segment: _Segment, row: Row, index: int) -> Row:
    """With its X, which a file may leave to the header, and with the local time that follows."""
    width = len(segment.header.cells)
    if len(row.cells) > width:
        return row._replace(fault=f"has {len(row.cells)} values, but the header names {width}")
    cells, time = [*row.cells, *[""] * (width - len(row.cells))], ""
    with suppress(ValueError, OverflowError):
        origin = _number(segment.first("X0"))
        if not cells[0]:
            cells[0] = Exact(f"{origin + index * _number(segment.first('Delta_X')):.15g}")
        if segment.first("X_Dimension") in ("Time", ""):
            start = f"{segment.first('Date').replace('/', '-')}T{segment.first('Time')}"
            elapsed = timedelta(seconds=_number(cells[0]) - origin)
            time = (datetime.fromisoformat(start) + elapsed).isoformat()
    return Row(row.line, (*cells, time))


def _number(text: str) -> float:
    if not abs(value := float(text.replace(",", "."))) < 1e150:
        raise ValueError(text)
    return value
