"""MTS 793's data files: blocks of a title, names, units and rows, whose columns may differ."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.formats.delimited import form_of
from cracktrack.ingest.formats.grids import chosen_sheet
from cracktrack.ingest.layout import Row, has_number, split_rows, without_empty_end
from cracktrack.ingest.numerals import values_of
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text
from cracktrack.ingest.vocabulary import Vocabulary

_MOST_LAYOUTS = 100


class _Column(NamedTuple):
    heading: str
    unit: str
    repeat: int  # tells apart columns of one heading


class _Block(NamedTuple):
    line: int
    columns: tuple[_Column, ...]


def read(text: Text, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    """Blocks that agree in the columns which we know are one sheet. Sheets are numbered from 1."""
    start = text.read(10_000)
    declared = "".join(start.lstrip().split("|")[5:6])
    separator = options.separator or ("\t" if "\t" in start else ";" if declared == "," else ",")
    layouts: dict[tuple[_Column, ...], _Block] = {}
    for block, _ in _block_rows(text, separator):
        layouts.setdefault(block.columns, block)
        if len(layouts) > _MOST_LAYOUTS:
            raise FileError(f"{text.file.name}: has more than {_MOST_LAYOUTS} kinds of block")
    sheets: dict[frozenset[_Column], list[_Block]] = {}
    for columns, block in layouts.items():
        known = frozenset(each for each in columns if vocabulary.knows(each.heading))
        sheets.setdefault(known, []).append(block)
    form = form_of(text, "mts793", separator, options, declared)
    tables = {}
    for number, blocks in enumerate(sheets.values(), start=1):
        columns = tuple(dict.fromkeys(each for block in blocks for each in block.columns))
        header = Row(blocks[0].line, tuple(each.heading for each in columns))
        scan = partial(_joined_rows, text, separator, blocks, columns)
        units = tuple(each.unit for each in columns)
        tables[str(number)] = Table(text.file.name, form, header, scan, units=units)
    return chosen_sheet(text.file.name, tables, vocabulary, options)


def _block_rows(text: Text, separator: str) -> Iterator[tuple[_Block, Row]]:
    block, is_open, last_line = None, False, 0
    above: list[Row] = []  # the last two rows that are not data
    for row in split_rows(text, separator):
        is_title = any(cell.endswith(":") for cell in row.cells)
        is_open = is_open and row.line == last_line + 1 and not is_title
        last_line = row.line
        if not is_open and values_of(next(filter(None, row.cells))):
            words = [each for each in above if not has_number(each)]
            if words and words[-1] == above[-1]:
                block = _block_of(*words)
            above, is_open = [], block is not None
        if is_open and block:
            yield block, row
        else:
            above = [*above[-1:], row]


def _block_of(names: Row, units: Row | None = None) -> _Block:
    seen, columns = Counter[str](), []
    for at, heading in enumerate(names.cells):
        unit = "".join(units.cells[at : at + 1]) if units else ""
        columns.append(_Column(heading, unit, seen[heading]))
        seen[heading] += 1
    return _Block(names.line, tuple(columns))


def _joined_rows(
    text: Text, separator: str, blocks: list[_Block], columns: tuple[_Column, ...]
) -> Iterator[Row]:
    layouts = {block.columns for block in blocks}
    for block, row in _block_rows(text, separator):
        if block.columns not in layouts:
            continue
        if len(row.cells) > (width := len(block.columns)):
            yield row._replace(fault=f"has {len(row.cells)} values, but its block names {width}")
        else:
            cells = dict(zip(block.columns, row.cells, strict=False))
            yield Row(row.line, without_empty_end([cells.get(each, "") for each in columns]))
