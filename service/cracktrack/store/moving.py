"""Moves an installation from one database to another, by way of a backup."""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from cracktrack.store.backup import back_up
from cracktrack.store.backup_access import BackupError, connect, failing_as, file_of
from cracktrack.store.backup_restoring import check_target, restore
from cracktrack.store.engines import describe, parse_url


def move(source_url: str, target_url: str) -> dict[str, int]:
    """Returns each table's count of rows. The source is only read, and stays where it is.

    Raises `BackupError`, or `DatabaseError` for a URL.
    """
    source, target = parse_url(source_url), parse_url(target_url)
    with failing_as(f"cannot move {describe(source)} to {describe(target)}"):
        if (file := file_of(source)) and file.is_file():
            _check_unused(file)
        check_target(target)  # before the work, and not only after it
    with TemporaryDirectory(prefix="cracktrack-") as folder:
        back_up(source_url, backup := Path(folder, "backup.db"))
        return restore(backup, target_url).counts


def _check_unused(file: Path) -> None:
    """What a service acknowledged after the copy began would be left behind."""
    with closing(connect(file)) as connection:
        connection.execute("PRAGMA busy_timeout = 0")
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")  # which any open connection bars
        try:
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise BackupError("another program has it open; stop the service first") from None
