"""Units that a table gives outside its headings: in a row below them, or in a column."""

from collections.abc import Iterator
from dataclasses import replace

from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.layout import Row, column_key, has_number
from cracktrack.ingest.numerals import is_blank
from cracktrack.ingest.table import Table
from cracktrack.ingest.units import is_unit, unit_of

_UNIT_COLUMNS = ("unit", "units", "lengthunit", "sizeunit", "sizeunits")


def with_unit_row(table: Table) -> Table:
    """Under a row of names, a row such as `cycles,mm,mm` may have passed for the header."""
    if table.units:
        return table
    header, titles = table.header, table.titles
    is_all_units = all(is_unit(cell) or not column_key(cell) for cell in header.cells)
    if is_all_units and titles and len(titles[-1].cells) >= len(header.cells) > 1:
        header, titles, units = titles[-1], titles[:-1], header
    elif (first := next(table.scan(), None)) and _holds_units(first):
        units = first
    else:
        return table

    def scan() -> Iterator[Row]:  # where files were joined, both rows come again
        return (row for row in table.scan() if row.cells not in (units.cells, header.cells))

    return replace(table, header=header, titles=titles, units=units.cells, scan=scan)


def length_unit_of(table: Table, options: ReadOptions) -> str | None:
    """For sizes whose heading has none: what a column `unit` says on each row, or the option."""
    position = unit_position(table)
    if position is None:
        return options.length_unit
    heading, first = table.header.cells[position], None
    for row in table.scan():
        for cell in row.cells[position : position + 1]:
            if unit := unit_of(cell, "length"):
                first = first or unit
                if unit != first:
                    reason = f"{cell!r} follows {first.name!r}; give all sizes in one unit"
                    raise table.error(row, reason, heading)
    return first.name if first else options.length_unit


def check_unit_column(table: Table, size_column: str) -> None:
    """A heading such as `size_mm` must not overrule a column that says inches."""
    read = table.meanings[table.position(size_column)].unit
    if (position := unit_position(table)) is None or read is None:
        return
    for row in table.scan():
        for cell in row.cells[position : position + 1]:
            if (unit := unit_of(cell, "length")) and unit != read:
                size = table.heading(size_column)
                reason = f"{cell!r} contradicts the heading {size!r}; correct one of them"
                raise table.error(row, reason, table.header.cells[position])


def unit_position(table: Table) -> int | None:
    keys = map(column_key, table.header.cells)
    return next((at for at, key in enumerate(keys) if key in _UNIT_COLUMNS), None)


def states_a_unit(cell: str) -> bool:
    """Below a header, where `n` and `no` are answers."""
    return is_unit(cell) and cell.casefold() not in ("n", "no")


def _holds_units(row: Row) -> bool:
    """A row of readings that lacks its numbers, such as `,,n`, does not."""
    cells = [cell for cell in row.cells if not is_blank(cell)]
    if not cells:  # a dash for each column that has none
        return True
    return not has_number(row) and any(states_a_unit(cell) or cell[0] in "([" for cell in cells)
