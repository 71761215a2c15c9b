"""The units of a table with a column for each specimen, whose headings are names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.history_columns import shows_other_length, shows_scaled_cycles
from cracktrack.ingest.table import Meaning, Table
from cracktrack.ingest.unit_rows import check_unit_column, length_unit_of
from cracktrack.ingest.units import Quantity, Unit, is_unit, listed_units, unit_of
from cracktrack.ingest.vocabulary import split_unit


def bare_name(column: str) -> str:
    """`A1 (in)` is A1, and so would `A1 (1)` be if that were taken for a unit."""
    stem, bracketed = split_unit(column)
    return stem if is_unit(bracketed) and bracketed not in ("1", "#", "n", "N") else column


def with_units(table: Table, axis: str, columns: Sequence[str], options: ReadOptions) -> Table:
    """Each specimen's column under its bare name, and with its unit if anything gives one."""
    quantity: Quantity = "length" if axis == "cycles" else "cycles"
    default = length_unit_of(table, options) if quantity == "length" else None
    meanings = {
        table.position(column): Meaning(bare_name(column), _unit(table, column, quantity, default))
        for column in columns
    }
    table = replace(table, meanings={**table.meanings, **meanings})
    named = [meaning.column for meaning in meanings.values()]
    sizes, counts = (named, [axis]) if quantity == "length" else ([axis], named)
    for column in sizes:
        check_unit_column(table, column)
    units = [[table.meanings[table.position(c)].unit for c in each] for each in (sizes, counts)]
    if any(units[0]) and not all(units[0]):
        bare = table.heading(sizes[units[0].index(None)])
        if _is_converted(units[0]):
            raise table.error(table.header, f"column {bare!r} has no unit, but others have one")
    _check_remarks(
        table, bool(options.length_unit) or _is_converted(units[0]), _is_converted(units[1])
    )
    return table


def _unit(table: Table, column: str, quantity: Quantity, default: str | None) -> Unit | None:
    heading, name = table.heading(column), bare_name(column)
    own = next((split_unit(each)[1] for each in (column, heading) if bare_name(each) != each), "")
    texts = [text for text in (own, table.unit_text(table.position(column))) if text]
    units = {unit_of(text, quantity) for text in texts}
    if None in units or len(units) > 1:
        given = " and ".join(map(repr, texts))
        reason = f"has the unit {given}; expected one of {listed_units(quantity)}"
        raise table.error(table.header, f"column {heading!r} {reason}")
    if not (units or default) and (shows_other_length(name) or shows_scaled_cycles(name)):
        reason = (
            "seems to show a unit; put that in brackets, as in 'A1 (in)', or give --length-unit"
        )
        raise table.error(table.header, f"column {heading!r} {reason}")
    return units.pop() if units else unit_of(default or "", quantity)


def _is_converted(units: Sequence[Unit | None]) -> bool:
    return any(unit and unit.scale != 1 for unit in units)


def _check_remarks(table: Table, knows_length: bool, knows_multiple: bool) -> None:
    """Here the unit tends to stand in a title or a comment, where it cannot be relied on."""
    for row in chain(table.titles, table.comments()):
        text = " ".join(row.cells).strip()[:1000]
        remark = f"the {'title' if row in table.titles else 'comment'} on line {row.line}"
        if not knows_multiple and shows_scaled_cycles(text):
            reason = "seems to count cycles in multiples; say so in a heading, as 'N (kilocycles)'"
            raise table.error(table.header, f"{remark} {reason}")
        if not knows_length and shows_other_length(text):
            reason = "shows a unit other than mm; give --length-unit"
            raise table.error(table.header, f"{remark} {reason}")
