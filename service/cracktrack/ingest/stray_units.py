"""Units that a table of sizes gives outside its header, where they would go unheeded."""

import re

from cracktrack.ingest.history_columns import other_unit, words_of
from cracktrack.ingest.layout import has_number
from cracktrack.ingest.table import Row, Table

_PLAIN_UNIT = re.compile(r'[(\[]?\s*(?:mm|in\.?|m|"|cycles)\s*[)\]]?', re.IGNORECASE)
_MULTIPLE = re.compile(r"[(\[]?\s*(?:[x×*]\s*10.*|k|10\s*[\^³⁴⁵⁶].*)", re.IGNORECASE)
_NO_UNIT_ROW = (
    "a row of units is not read; remove it, and give the sizes in mm and the cycles singly"
)


def check_units(table: Table) -> None:
    """Raise `FileError` at a row of units, or at a column of units that holds another than mm."""
    # Under a row of names, a row such as `cycles,mm,mm` is what passes for the header.
    if len(table.columns) > 1 and all(map(_PLAIN_UNIT.fullmatch, table.columns)):
        raise table.error(table.header, _NO_UNIT_ROW)
    if (first := next(table.scan(), None)) and _holds_units(first):
        raise table.error(first, _NO_UNIT_ROW)
    for position, heading in enumerate(table.header.cells):
        if words_of(heading) & {"unit", "units"}:
            _check_column(table, position)


def check_remarks(table: Table, text: str) -> None:
    """Where the headings are names, the unit tends to stand in a title or a comment."""
    read = {table.header.line, *(row.line for row in table.rows)}
    for number, line in enumerate(text.split("\n"), start=1):
        if number not in read and (fix := other_unit(line.strip(f'" {table.form.separator}'))):
            kind = "title" if number < table.header.line else "comment"
            if kind == "title" or line.lstrip('" ').startswith("#"):
                reason = f"the {kind} on line {number} {fix}, and correct the {kind}"
                raise table.error(table.header, reason)


def _holds_units(row: Row) -> bool:
    return not has_number(row) and any(
        _PLAIN_UNIT.fullmatch(cell) or _MULTIPLE.fullmatch(cell) or other_unit(cell)
        for cell in row.cells
    )


def _check_column(table: Table, position: int) -> None:
    for row in table.scan():
        for cell in row.cells[position : position + 1]:
            if fix := other_unit(f"({cell})"):
                raise table.error(row, f"{cell!r:.60} {fix}", table.header.cells[position])
