"""Writes one moment of a database, which may be in use, to a SQLite file."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Connection, MetaData, exc

from cracktrack.store.backup_access import (
    BackupError,
    as_it_is,
    create_tables,
    failing_as,
    file_of,
    revision_of,
)
from cracktrack.store.backup_rows import copy_tables
from cracktrack.store.backup_seal import is_sealed, seal
from cracktrack.store.engines import describe, parse_url
from cracktrack.store.errors import DatabaseError
from cracktrack.store.schema import VERSION_TABLE


def back_up(url: str, path: Path) -> dict[str, int]:
    """Returns each table's count of rows. Raises `BackupError`, or `DatabaseError` for the URL."""
    address = parse_url(url)
    with failing_as(f"cannot back up {describe(address)} to {path}"):
        if (file := file_of(address)) and not file.is_file():
            raise BackupError("there is no such database")
        _check_destination(path, file)
        with (
            as_it_is(address) as source,
            _appearing_whole(path) as draft,
            as_it_is(draft) as target,
            target.write() as writer,
        ):
            time = datetime.now(UTC)
            with source.read() as reader:
                counts = _copy(reader, writer)
            seal(writer, time)
    return counts


def _copy(reader: Connection, writer: Connection) -> dict[str, int]:
    """The file gets the source's revision, so that a backup can come before an upgrade."""
    create_tables(writer, revision_of(reader))
    tables = MetaData()
    tables.reflect(writer, only=lambda name, _: name != VERSION_TABLE)
    return copy_tables(reader, writer, tables.sorted_tables)


def _check_destination(path: Path, source: Path | None) -> None:
    """A slip of the hand must not replace a database."""
    if not path.parent.is_dir():
        raise BackupError(f"there is no folder {path.parent}")
    if not path.exists():
        return
    if not path.is_file():
        raise BackupError("that is a folder or a device; name a file")
    if source and path.samefile(source):
        raise BackupError("that is the database itself; name another file")
    if path.stat().st_size and not _is_a_backup(path):
        raise BackupError("that file exists and is not a backup; remove it, or name another")


def _is_a_backup(path: Path) -> bool:
    with suppress(DatabaseError, exc.DBAPIError), as_it_is(path) as file, file.read() as reader:
        return is_sealed(reader)
    return False


@contextmanager
def _appearing_whole(path: Path) -> Iterator[Path]:
    """An empty file for its owner only, which takes the place of `path` if all goes well."""
    final = path.resolve()  # so that a link stays a link
    handle, name = tempfile.mkstemp(prefix=".cracktrack-", suffix=".tmp", dir=final.parent)
    os.close(handle)
    try:
        yield Path(name)  # SQLite syncs it at the commit
        Path(name).replace(final)
        _sync_folder(final.parent)
    finally:
        for leftover in (name, f"{name}-journal"):
            Path(leftover).unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network file systems cannot
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
