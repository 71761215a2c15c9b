"""What makes a SQLite database a backup: one more table, with a version and a checksum.

SQLite checks the structure of its pages, but would not notice a changed digit in a reading.
"""

import hashlib
from collections.abc import Iterable
from datetime import UTC, datetime

from sqlalchemy import Column, Connection, Integer, MetaData, Table, Text, insert, inspect, select

from cracktrack.store.backup_access import BackupError, failing_as

FORMAT_VERSION = 1

_SEAL = Table(
    "cracktrack_backup",
    MetaData(),
    Column("format_version", Integer, nullable=False),
    Column("time", Text, nullable=False),
    Column("checksum", Text, nullable=False),
)


def seal(connection: Connection, time: datetime) -> None:
    row = {"time": f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}", "checksum": _checksum(connection)}
    _SEAL.create(connection)
    connection.execute(insert(_SEAL).values(format_version=FORMAT_VERSION, **row))


def is_sealed(connection: Connection) -> bool:
    """A service that was run on the file itself has put it in WAL mode, and outdated the seal."""
    journal_mode = connection.exec_driver_sql("PRAGMA journal_mode").scalar()
    return journal_mode != "wal" and inspect(connection).has_table(_SEAL.name)


def check_seal(connection: Connection) -> None:
    version = connection.scalar(select(_SEAL.c.format_version))
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BackupError(
            f"a newer release of cracktrack wrote it (backup format {version}; this release "
            f"knows up to {FORMAT_VERSION}). Upgrade cracktrack."
        )
    with failing_as("it is damaged"):
        if connection.scalar(select(_SEAL.c.checksum)) != _checksum(connection):
            raise BackupError("the checksum does not match")


def _checksum(connection: Connection) -> str:
    """A sum over the rows, so that their order does not matter and none needs sorting."""
    quote, total = connection.dialect.identifier_preparer.quote_identifier, 0
    for name in inspect(connection).get_table_names(sqlite_include_internal=True):
        if name != _SEAL.name:
            with connection.exec_driver_sql(f"SELECT * FROM {quote(name)}") as rows:
                total += _digest([name, *rows.keys()]) + sum(_digest([name, *row]) for row in rows)
    return f"{total % 2**256:064x}"


def _digest(values: Iterable[object]) -> int:
    digest = hashlib.sha256()
    for value in values:
        content = value if isinstance(value, bytes) else str(value).encode()
        digest.update(f"{type(value).__name__} {len(content)} ".encode())
        digest.update(content)
    return int.from_bytes(digest.digest())
