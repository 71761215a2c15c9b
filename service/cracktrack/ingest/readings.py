"""A file of readings as an asset's log: checked, in order and free of repeats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cracktrack.ingest.files import File, FileError, ReadOptions
from cracktrack.ingest.lines import Lines, describe_lines
from cracktrack.ingest.reader import BadRow, Reader, open_readings
from cracktrack.ingest.spool import Entry, Spool
from cracktrack.ingest.table import Table
from cracktrack.ingest.table_rows import TableRows
from cracktrack.tracking import AssetModel, Repair

__all__ = ["Entry", "Readings", "describe_lines", "log_of", "read_readings", "readings_of"]

Progress = Callable[[int, int], object]  # takes the line that was reached, and the last one

_PROGRESS_EVERY = 500  # observations


@dataclass(frozen=True)
class Readings:
    entries: Spool  # in the order in which they apply
    notes: tuple[str, ...]  # on whatever the file holds that was not used


def read_readings(model: AssetModel, path: Path, sources: Sequence[str] = ()) -> Readings:
    """Raise `FileError` at the first fault. `sources` settles rows that could be from several."""
    return log_of(open_readings(model, File.at(path), ReadOptions(sources=tuple(sources))))


def readings_of(model: AssetModel, table: Table, sources: Sequence[str] = ()) -> Readings:
    return log_of(Reader(TableRows(model, table, ReadOptions(sources=tuple(sources)))))


def log_of(
    reader: Reader, *, skips_bad_rows: bool = False, progress: Progress | None = None
) -> Readings:
    """As in the service, the first of two equal readings stays, and two that differ clash."""
    log, repeats = Spool(), Lines()
    for count, item in enumerate(reader):
        if progress and not count % _PROGRESS_EVERY:
            progress(item.line, reader.last_line)
        if isinstance(item, BadRow):
            if reader.first_fault and not skips_bad_rows:
                raise reader.first_fault
        elif first := log.add(entry := Entry(item.line, item.observation)):
            if not first.observation.repeats(entry.observation):
                raise _clash(reader.name, first, entry)
            repeats.add(entry.line)
    if reader.first_fault and not log:
        raise reader.first_fault
    skipped = [f"skipped {repeats}, repeating an earlier reading"] if repeats.count else []
    return Readings(log, (*reader.notes(), *skipped))


def _clash(name: str, first: Entry, second: Entry) -> FileError:
    reading = second.observation
    shared = f"with id {reading.id!r}" if reading.id else f"at {reading.cycles:.15g} cycles"
    what = "changes of load"
    if isinstance(reading, Repair):
        what = "repairs"
    elif source := reading.key.source:
        what = f"readings from {source!r}"
    return FileError(
        f"{name}, lines {first.line} and {second.line}: two different {what} {shared}; "
        "keep one specimen to a file, and give repeated measurements different values "
        "in an id column"
    )
