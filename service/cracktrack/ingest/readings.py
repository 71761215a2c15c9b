"""A table of readings as an asset's log: checked, in order and free of repeats."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from cracktrack.ingest.columns import SIZE_COLUMNS, find_columns
from cracktrack.ingest.rows import RowReader, zoned_time
from cracktrack.ingest.stray_units import check_units
from cracktrack.ingest.table import FileError, Row, Table, read_table
from cracktrack.tracking import (
    AssetModel,
    InvalidInputError,
    Observation,
    Repair,
    parse_observation,
)

_SPECIMEN_COLUMNS = ("specimen", "specimen_id", "asset", "asset_id")
_MOST_LINES = 10  # named in one message


@dataclass(frozen=True)
class Entry:
    line: int
    observation: Observation


@dataclass(frozen=True)
class Readings:
    entries: tuple[Entry, ...]  # in the order in which they apply
    notes: tuple[str, ...]  # on whatever the file holds that was not used


def read_readings(model: AssetModel, path: Path, sources: Sequence[str] = ()) -> Readings:
    """Raise `FileError` at the first fault. `sources` settles rows that could be from several."""
    table = read_table(path, expected=("cycles", *SIZE_COLUMNS, *model.gauges))
    return readings_of(model, table, sources)


def readings_of(model: AssetModel, table: Table, sources: Sequence[str] = ()) -> Readings:
    columns = find_columns(table, model.gauges)
    _check_one_specimen(table)
    if columns.size:
        check_units(table)
    reader = RowReader(table, columns, model.definition, sources, _has_zoned_times(table))
    entries = [entry for row in table.rows for entry in _entries(model, reader, row)]
    if not entries:
        raise table.error(table.header, "there are no readings below this header")
    log = _without_repeats(entries, table.name)
    ordered = sorted(log, key=lambda entry: entry.observation.key)
    return Readings(tuple(ordered), tuple(_notes(reader, entries, log)))


def describe_lines(lines: Iterable[int]) -> str:
    """Such as "line 4" or "lines 4, 7, 9"."""
    numbers = sorted(set(lines))
    more = f" and {len(numbers) - _MOST_LINES} more" if len(numbers) > _MOST_LINES else ""
    noun = "line" if len(numbers) == 1 else "lines"
    return f"{noun} {', '.join(map(str, numbers[:_MOST_LINES]))}{more}"


def _entries(model: AssetModel, reader: RowReader, row: Row) -> list[Entry]:
    try:
        return [Entry(row.line, parse_observation(model, doc)) for doc in reader.documents(row)]
    except InvalidInputError as error:
        raise reader.error(row, error.faults[0]) from None


def _check_one_specimen(table: Table) -> None:
    """Specimens read at different cycles never clash, yet they would pass for one wild crack."""
    for column in filter(table.has, _SPECIMEN_COLUMNS):
        first_lines: dict[str, int] = {}
        for row in table.rows:
            first_lines.setdefault(table.text(row, column), row.line)
        first_lines.pop("", None)
        if len(first_lines) > 1:
            raise FileError(
                f"{table.name}: column {column!r} has {len(first_lines)} different values, which "
                f"start at {describe_lines(first_lines.values())}; keep the rows of one"
            )


def _has_zoned_times(table: Table) -> bool:
    if not table.has("time"):
        return False
    return all(map(zoned_time, filter(None, (table.text(row, "time") for row in table.rows))))


def _without_repeats(entries: Iterable[Entry], name: str) -> list[Entry]:
    """As in the service, the first of two equal readings stays, and two that differ clash."""
    log: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        reading = entry.observation
        first = log.setdefault((reading.key.source, reading.identity), entry)
        if first is not entry and not first.observation.repeats(reading):
            shared = f"with id {reading.id!r}" if reading.id else f"at {reading.cycles:.15g} cycles"
            what = "changes of load"
            if isinstance(reading, Repair):
                what = "repairs"
            elif source := reading.key.source:
                what = f"readings from {source!r}"
            raise FileError(
                f"{name}, lines {first.line} and {entry.line}: two different {what} {shared}; "
                "keep one specimen to a file, and give repeated measurements different values "
                "in an id column"
            )
    return list(log.values())


def _notes(reader: RowReader, entries: Sequence[Entry], log: Sequence[Entry]) -> Iterator[str]:
    table = reader.table
    for column in reader.columns.ignored:
        yield f"ignored the column {column!r}"
    if table.has("time") and not reader.reads_time:
        yield "ignored the time column, which is not all RFC 3339 times with an offset"
    if empty := {row.line for row in table.rows} - {entry.line for entry in entries}:
        yield f"skipped {describe_lines(empty)}, with no reading"
    kept = set(map(id, log))
    if repeated := [entry.line for entry in entries if id(entry) not in kept]:
        yield f"skipped {describe_lines(repeated)}, repeating an earlier reading"
