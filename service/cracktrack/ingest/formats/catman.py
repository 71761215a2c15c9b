"""HBK catman's ASCII export: a preamble, rows that describe the channels, and then the data."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice, pairwise

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.formats.delimited import form_of
from cracktrack.ingest.formats.grids import SAMPLE_TIME
from cracktrack.ingest.layout import SAMPLE_ROWS, Row, has_number, trimmed
from cracktrack.ingest.numerals import is_blank, values_of
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text
from cracktrack.ingest.units import unit_of
from cracktrack.ingest.vocabulary import Vocabulary

_PREAMBLE_END = re.compile(r"(?:CHANNELS|SEPARATOR|MAXLINES):")


def read(text: Text, _: Vocabulary, options: ReadOptions) -> Table:
    code = re.search(r"^SEPARATOR: *(\d\d?)\b", text.read(2000), re.M)
    separator = options.separator or (chr(int(code[1])) if code else "\t")

    def all_rows() -> Iterator[Row]:
        rows = (Row(n, trimmed(line.split(separator))) for n, line in enumerate(text.lines(), 1))
        return (row for row in rows if row.cells)

    top = list(islice(all_rows(), SAMPLE_ROWS))
    ends = [at for at, row in enumerate(top) if _PREAMBLE_END.match(row.cells[0])]
    if not ends or not (below := top[ends[-1] + 1 :]):
        raise FileError(f"{text.file.name}: expected the channels' names below catman's preamble")
    names, *described = below
    first_line = _first_data_line(below)
    described = [row for row in described if row.line < first_line]
    units = described[0].cells if described and described[0].line == names.line + 1 else ("",)
    steps, width = _field(described, "dt"), len(names.cells)
    clock = _clock(_field(described, "T0"), steps)

    def scan() -> Iterator[Row]:
        for index, row in enumerate(row for row in all_rows() if row.line >= first_line):
            if clock and len(row.cells) <= width:
                time = clock[0] + index * clock[1]
                yield Row(row.line, (*row.cells, *[""] * (width - len(row.cells)), str(time)))
            elif clock:
                yield row._replace(fault=f"has {len(row.cells)} values for {width} channels")
            else:
                yield row

    # Its numbers are never grouped, so whichever mark they hold is the decimal one.
    has_commas = separator != "," and any("," in "".join(r.cells) for r in islice(scan(), 1000))
    form = form_of(text, "catman", separator, options, "," if has_commas else None)
    header = names._replace(cells=(*names.cells, SAMPLE_TIME)) if clock else names
    paces = [step and f"a step of {step}" for step in [*steps, *[""] * width][:width]]
    return Table(text.file.name, form, header, scan, units=units, paces=(*paces, paces[0]))


def _first_data_line(rows: Sequence[Row]) -> int:
    """A description may be all numbers too, so a blank line above them is the better sign."""
    numeric = [
        (row.line, row.line > before.line + 1)
        for before, row in pairwise(rows)
        if has_number(row) and all(is_blank(cell) or values_of(cell) for cell in row.cells)
    ]
    after_blank = (line for line, follows_blank in numeric if follows_blank)
    return next(after_blank, numeric[0][0] if numeric else rows[-1].line + 1)


def _field(rows: Sequence[Row], name: str) -> list[str]:
    """By channel, from a row such as `dt =5 ms`."""
    row = next((row for row in rows if re.match(f"{name} *=", row.cells[0])), None)
    return [cell.partition("=")[2].strip() for cell in row.cells] if row else []


def _clock(starts: Sequence[str], steps: Sequence[str]) -> tuple[datetime, timedelta] | None:
    """A time channel is rounded, so the start and the step of the first channel serve better."""
    with suppress(ValueError, IndexError, OverflowError):
        number, unit_text = steps[0].split()
        if (unit := unit_of(unit_text, "time")) and 0 < float(number.replace(",", ".")) < 1e9:
            step = timedelta(seconds=unit.convert(float(number.replace(",", "."))))
            start = datetime.strptime(starts[0], "%d.%m.%Y %H:%M:%S")
            return (start, step) if step <= timedelta(hours=1) and start.year < 3000 else None
    return None
