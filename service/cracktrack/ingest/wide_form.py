"""Histories from a table with a column for each specimen.

Its headings are names, which say nothing of what the numbers are. So the names and the numbers
are both checked for signs of being something else, and a note says how the table was read.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.drafts import Draft, Drafts, Point
from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.formulas import unescaped
from cracktrack.ingest.history_columns import (
    CYCLE_WORDS,
    SIZE_WORDS,
    unknown_form,
    unnamed_positions,
    words_of,
)
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.mixtures import check_one_crack
from cracktrack.ingest.numerals import is_blank
from cracktrack.ingest.table import Table
from cracktrack.ingest.wide_units import bare_name, with_units

_AXES = ("cycles", *SIZE_COLUMNS)
_OTHER_QUANTITIES = frozenset(
    """
    strain microstrain gauge gage temp temperature time date hours seconds humidity frequency hz
    load force stress pressure ratio mpa ksi kn dk δk kmax kmin delta dadn dn rate compliance cod
    cmod displacement voltage volts mean average avg median sd std stdev min max total noise error
    source id note notes comment comments rul
    """.split()  # noqa: SIM905
)
_FACES = frozenset({"left", "right", "front", "back", "rear", "top", "bottom", "tip", "surface"})


def wide_drafts(table: Table, gauges: Sequence[str], options: ReadOptions) -> Drafts:
    axis = next(c for c in table.columns if column_key(c) in map(column_key, _AXES))
    by_cycles = column_key(axis) == "cycles"
    named = list(filter(column_key, table.columns))
    hidden = table.headings_apart_from(named)
    ignored = [c for c in named if c != axis and _holds_only_words(table, c)]
    columns = [column for column in named if column not in (axis, *ignored)]
    for column in named[: named.index(axis)]:
        # A count of rows or of days would pass for a growing crack.
        if column in columns and not (by_cycles and _holds_fractions(table, column)):
            raise unknown_form(
                table, f"{table.heading(column)!r} comes before {table.heading(axis)!r}"
            )
    if len(columns) < 2:
        raise unknown_form(table)
    for position in unnamed_positions(table):
        if position > table.position(axis):
            raise table.error(table.header, f"column {position + 1} needs its specimen's name")
    for column in columns:
        if _is_no_specimen(column, columns, gauges, by_cycles):
            cause = f"{table.heading(column)!r} does not look like the name of a specimen"
            raise unknown_form(table, cause)
    specimens = set(map(table.position, columns))
    table = with_units(table, axis, columns, options)
    columns = [name for at, name in enumerate(table.names) if at in specimens]
    drafts = [_draft(table, axis, column, by_cycles) for column in columns]
    read = [draft for draft in drafts if draft.points]
    check = _check_sizes if by_cycles else _check_cycles
    for draft in read:
        check(table, draft)
        check_one_crack(table, draft, list(map(table.heading, ignored)))
    flat = [draft.name for draft in read if not _rise_mm(draft) > 0]
    if flat and 2 * len(flat) >= len(read):
        raise unknown_form(table, f"{flat[0]!r} does not grow as a crack does")
    kind = "size_mm" if by_cycles else "cycles"
    roles = {axis: axis} | {column: f"{kind} of {unescaped(column)}" for column in columns}
    notes = [*_notes(table, axis, drafts, ignored)]
    notes += [f"ignored the column {heading!r}" for heading in filter(column_key, hidden)]
    return Drafts(tuple(read), table, roles, tuple(notes))


def _holds_only_words(table: Table, column: str) -> bool:
    cells = [text for row in table.rows if not is_blank(text := table.text(row, column))]
    return bool(cells) and not any(text.lstrip("+-<>~. ")[:1].isdigit() for text in cells)


def _holds_fractions(table: Table, column: str) -> bool:
    return any((table.optional_number(row, column) or 0) % 1 for row in table.rows)


def _is_no_specimen(
    column: str, columns: Sequence[str], gauges: Sequence[str], by_cycles: bool
) -> bool:
    words, keys = words_of(bare_name(column)) - {"mm"}, [column_key(bare_name(c)) for c in columns]
    key = column_key(bare_name(column))
    if words & _OTHER_QUANTITIES or key in ("xmm", "ymm", *map(column_key, gauges)):
        return True
    if key in ("a", "2a", "n"):  # a symbol, unless it is one of a series of names
        return not {"a": {"b"}, "2a": {"1a", "2b", "3a"}, "n": {"m"}}[key].intersection(keys)
    wrong_kind = {"cycles", "cycle", "2a"} if by_cycles else SIZE_WORDS - {"a"}
    # `Crack 3` names a specimen; `Crack length` and `a_left` name what was measured on one.
    return bool(words & wrong_kind) or words <= SIZE_WORDS | CYCLE_WORDS | _FACES


def _draft(table: Table, axis: str, column: str, by_cycles: bool) -> Draft:
    cycles, size = (axis, column) if by_cycles else (column, axis)
    points = tuple(
        Point(row, table.number(row, cycles), table.number(row, size))
        for row in table.rows
        if table.optional_number(row, column) is not None
    )
    return Draft(unescaped(column), points, cycles, size)


def _check_sizes(table: Table, draft: Draft) -> None:
    ordered = sorted(draft.points, key=lambda point: point.cycles)
    for before, point in pairwise(ordered):
        if point.size_mm == 0 < before.size_mm:
            reason = "a size of 0; leave the cell empty where a specimen was not read"
            raise table.error(point.row, reason, draft.size_column)


def _check_cycles(table: Table, draft: Draft) -> None:
    """Only whole numbers that rise with the size are surely counts of cycles."""
    ordered = sorted(draft.points, key=lambda point: (point.size_mm, point.cycles))
    for before, point in pairwise([ordered[0], *ordered]):
        if not point.cycles.is_integer() or point.cycles < before.cycles:
            reason = (
                "expected a whole number of cycles that rises with the size, got "
                f"{point.cycles:.15g}; or give the columns 'specimen', 'cycles' and 'size_mm'"
            )
            raise table.error(point.row, reason, draft.cycles_column)


def _rise_mm(draft: Draft) -> float:
    """From the first half of the readings to the second, on average."""
    sizes_mm = [point.size_mm for point in sorted(draft.points, key=lambda point: point.cycles)]
    half = max(len(sizes_mm) // 2, 1)
    return (sum(sizes_mm[-half:]) - sum(sizes_mm[:half])) / half


def _notes(
    table: Table, axis: str, drafts: Sequence[Draft], ignored: Sequence[str]
) -> Iterator[str]:
    by_cycles = column_key(axis) == "cycles"
    meanings = (table.meanings[table.position(draft.size_column)] for draft in drafts)
    units = " or ".join(dict.fromkeys(each.unit.name if each.unit else "mm" for each in meanings))
    content = f"its sizes in {units}, in the source's measure"
    content = content if by_cycles else "its cycles at each size"
    yield f"read each column beside {table.heading(axis)!r} as one specimen, with {content}"
    for column in ignored:
        yield f"ignored the column {table.heading(column)!r}, which holds no numbers"
    for position in unnamed_positions(table):
        yield f"ignored column {position + 1}, which has no name"
    for draft in drafts:
        if not draft.points:
            yield f"ignored the column {draft.name!r}, which is empty"
    used = {point.row.line for draft in drafts for point in draft.points}
    if empty := {row.line for row in table.rows} - used:
        yield f"skipped {describe_lines(empty)}, with no reading"
