"""Histories from a table with a row for each reading, and perhaps a column of names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cracktrack.ingest.columns import BLOCKS, LOAD_COLUMNS, REPAIR, REPEATS, SERIES, SIZE_COLUMNS
from cracktrack.ingest.drafts import Cell, Draft, Drafts, Point
from cracktrack.ingest.events import events_in, load_in
from cracktrack.ingest.history_columns import NAME_COLUMNS, unnamed_positions, words_of
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.mixtures import check_one_crack
from cracktrack.ingest.rows import source_in, text_in
from cracktrack.ingest.table import FileError, Row, Table
from cracktrack.ingest.unit_rows import check_unit_column
from cracktrack.tracking import AssetDefinition

_PLACE_COLUMNS = ("x_mm", "y_mm")
_OPTIONAL_COLUMNS = ("id", "source", "noise_mm", *_PLACE_COLUMNS, *LOAD_COLUMNS, BLOCKS, REPEATS)
_REFUSED = {
    "repair": (REPAIR, "a history is one life; give the rows after a repair a name of their own"),
    "series": (SERIES, f"a history cannot hold a load series; give its loads in {BLOCKS!r}"),
}
_LOAD_WORDS = frozenset({"load", "stress", "force", "pressure", "ratio", "r", "mpa", "ksi", "kn"})


def long_drafts(template: AssetDefinition, table: Table, lone_name: str) -> Drafts:
    size, names = next(filter(table.has, SIZE_COLUMNS)), _name_column(table)
    used = ("cycles", size, names or "", REPAIR, SERIES, *_OPTIONAL_COLUMNS)
    roles = {c: "name" if c == names else c for c in used if c and table.has(c)}
    ignored = list(filter(column_key, table.headings_apart_from(roles)))
    check_unit_column(table, size)
    _refuse_what_no_history_holds(table)
    rows = [row for row in table.rows if _has_record(table, row, size)]
    for column in filter(table.has, ignored):  # not those that the user has set aside
        _check_no_load(table, column, rows)
    groups = _by_name(table, rows, names) if names else {lone_name: rows}
    drafts = [
        _draft(template, table, name, group, size, names) for name, group in groups.items() if group
    ]
    for draft in drafts:
        check_one_crack(table, draft, ignored)
    return Drafts(tuple(drafts), table, roles, tuple(_notes(table, ignored, rows, size)))


def _name_column(table: Table) -> str | None:
    if column := next(filter(table.has, NAME_COLUMNS), None):
        return column
    # In an asset's log an id names one reading. One that a long series of readings shares cannot.
    ids = [text for row in table.rows if (text := text_in(table, row, "id"))]
    is_shared = len(ids) == len(table.rows) >= 2 * len(set(ids)) > 0
    return "id" if is_shared else None


def _refuse_what_no_history_holds(table: Table) -> None:
    for row in table.rows:
        for (field,) in events_in(table, row):
            if field in _REFUSED:
                column, reason = _REFUSED[field]
                raise table.error(row, reason, column)


def _has_record(table: Table, row: Row, size: str) -> bool:
    return table.optional_number(row, size) is not None or bool(load_in(table, row))


def _check_no_load(table: Table, column: str, rows: Sequence[Row]) -> None:
    """To ignore a load would blame the material for what the load did."""
    words = words_of(column)
    if not words & _LOAD_WORDS or "intensity" in words or column_key(column) == "frameforcen":
        return
    is_misnamed = column_key(f"load_{column}") in map(column_key, LOAD_COLUMNS)
    if is_misnamed or len({table.text(row, column) for row in rows} - {""}) > 1:
        reason = (
            f"column {column!r} seems to hold loads, which would be ignored; give them in "
            "'load_ratio' and one of 'load_max_stress_mpa' and 'load_max_force_n', "
            f"or take the template's load with --column '{column}=ignore'"
        )
        raise table.error(table.header, reason)


def _by_name(table: Table, rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for row in rows:
        if not (name := text_in(table, row, column)):
            raise table.error(row, "expected a name; fill it in on every row", column)
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            reason = f"{name!r:.60} differs from {first!r:.60} only in case; spell them alike, "
            raise table.error(row, reason + "or rename one if they are two specimens", column)
        groups[name].append(row)
    return groups


def _draft(
    template: AssetDefinition,
    table: Table,
    name: str,
    rows: Sequence[Row],
    size: str,
    names: str | None,
) -> Draft:
    points = _points(table, rows, size, has_ids=names != "id")
    if not points:
        raise table.error(rows[0], f"history {name!r:.60} has a load, but no sizes")
    given = {"source": [Cell(p.row, source_in(template, table, p.row) or None) for p in points]}
    for column in filter(table.has, _PLACE_COLUMNS):
        given[column] = [Cell(row, table.optional_number(row, column)) for row in rows]
    fields = {c: cell for c, cells in given.items() if (cell := _only(table, name, c, cells))}
    changes = _load_changes(table, rows)
    if changes and changes[0].value["cycles"] <= min(point.cycles for point in points):
        first = changes.pop(0)
        fields["load"] = Cell(first.row, first.value["load"])
    return Draft(name, points, "cycles", size, fields, tuple(changes))


def _points(table: Table, rows: Sequence[Row], size: str, has_ids: bool) -> tuple[Point, ...]:
    read = [row for row in rows if table.optional_number(row, size) is not None]
    has_noise = table.has("noise_mm") and any(
        table.optional_number(row, "noise_mm") is not None for row in read
    )
    return tuple(
        Point(
            row,
            table.number(row, "cycles"),
            table.number(row, size),
            text_in(table, row, "id") if has_ids else "",
            table.number(row, "noise_mm") if has_noise else None,
        )
        for row in read
    )


def _only(table: Table, name: str, column: str, cells: Sequence[Cell]) -> Cell | None:
    """The one value of a column within a history. A row may leave it out."""
    given = [cell for cell in cells if cell.value is not None]
    for cell in given:
        if cell.value != given[0].value:
            reason = (
                f"history {name!r:.60} has {given[0].value!r:.60} on line {given[0].row.line} "
                f"and {cell.value!r:.60} here, but a history takes one {column}"
            )
            raise table.error(cell.row, reason, column)
    return given[0] if given else None


def _load_changes(table: Table, rows: Sequence[Row]) -> list[Cell]:
    """In order, and without those that restate the load in force."""
    stated: dict[float, Cell] = {}
    for row in rows:
        if load := load_in(table, row):
            cycles = table.number(row, "cycles")
            first = stated.setdefault(cycles, Cell(row, {"cycles": cycles, "load": load}))
            if first.value["load"] != load:
                raise FileError(
                    f"{table.name}, lines {first.row.line} and {row.line}: two different loads "
                    f"at {cycles:.15g} cycles; give each specimen its own name in a specimen column"
                )
    changes: list[Cell] = []
    for _, cell in sorted(stated.items()):
        if not changes or changes[-1].value["load"] != cell.value["load"]:
            changes.append(cell)
    return changes


def _notes(table: Table, ignored: Sequence[str], rows: Sequence[Row], size: str) -> Iterator[str]:
    for column in ignored:
        yield f"ignored the column {column!r}"
    for position in unnamed_positions(table):
        yield f"ignored column {position + 1}, which has no name"
    if empty := {row.line for row in table.rows} - {row.line for row in rows}:
        yield f"skipped {describe_lines(empty)}, with no size"
    if loads := [row.line for row in rows if table.optional_number(row, size) is None]:
        yield f"read only the load on {describe_lines(loads)}, with no size"
