"""Fills an empty database from a backup, in one transaction."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sqlalchemy import URL, Connection, inspect, literal, select, table

from cracktrack.store.backup_access import (
    BackupError,
    as_it_is,
    connect,
    failing_as,
    file_of,
    known_revisions,
    revision_of,
)
from cracktrack.store.backup_rows import copy_tables
from cracktrack.store.backup_seal import check_seal, is_sealed
from cracktrack.store.database import Database
from cracktrack.store.engines import describe, make_engine, parse_url
from cracktrack.store.schema import QUEUE_PREFIXES, VERSION_TABLE, migrate
from cracktrack.store.tables import metadata

_SQLITE_MAGIC = b"SQLite format 3\0"


class Restored(NamedTuple):
    counts: dict[str, int]  # of each table's rows
    had_checksum: bool  # a database that was copied by other means has none


def restore(path: Path, url: str) -> Restored:
    """Raises `BackupError`, or `DatabaseError` for the URL. The file is only read."""
    address = parse_url(url)
    with failing_as(f"cannot restore {path}"):
        revision, had_checksum = _verify(path)
    with failing_as(f"cannot restore {path} into {describe(address)}"):
        check_target(address)
        with (
            _up_to_date(path, revision) as current,
            as_it_is(current) as source,
            source.read() as reader,
            closing(Database(make_engine(address))) as target,
            target.write() as writer,
        ):
            migrate(writer)
            _keep_others_out(writer)
            _check_empty(writer)
            return Restored(copy_tables(reader, writer, metadata.sorted_tables), had_checksum)


def _verify(path: Path) -> tuple[str, bool]:
    """Its revision, and whether it has a checksum."""
    with path.open("rb") as file:
        if file.read(len(_SQLITE_MAGIC)) != _SQLITE_MAGIC:
            raise BackupError("it is not a backup of cracktrack")
    with failing_as("it is damaged"), closing(connect(path)) as connection:
        connection.text_factory = bytes  # what it quotes from a damaged page may not be text
        if connection.execute("PRAGMA integrity_check(1)").fetchone() != (b"ok",):
            raise BackupError("its pages do not pass SQLite's check")
    with as_it_is(path) as database, database.read() as reader:
        if had_checksum := is_sealed(reader):
            check_seal(reader)
        return revision_of(reader), had_checksum


def check_target(address: URL) -> None:
    """Before it is opened for writing, which would change even a file that is then refused."""
    if (file := file_of(address)) is None or file.exists():
        with as_it_is(address) as database, database.read() as reader:
            _check_empty(reader)


def _check_empty(connection: Connection) -> None:
    for name in inspect(connection).get_table_names():
        any_row = select(literal(1)).select_from(table(name)).limit(1)
        if (
            name != VERSION_TABLE
            and not _is_the_queues(connection, name)
            and connection.scalar(any_row)
        ):
            raise BackupError(f"the database is not empty (see its table {name}); name a new one")


def _is_the_queues(connection: Connection, name: str) -> bool:
    """A cluster that was started on an empty database has rows in these."""
    return connection.dialect.name == "postgresql" and name.startswith(QUEUE_PREFIXES)


def _keep_others_out(writer: Connection) -> None:
    """A service may be running on the empty database. SQLite has one writer anyway."""
    if writer.dialect.name == "postgresql":
        names = map(writer.dialect.identifier_preparer.format_table, metadata.sorted_tables)
        writer.exec_driver_sql(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")


@contextmanager
def _up_to_date(path: Path, revision: str) -> Iterator[Path]:
    """The file, or a copy that is migrated if the file is older."""
    if revision == known_revisions()[0]:
        yield path
        return
    with TemporaryDirectory(prefix="cracktrack-") as folder:
        (copy := Path(folder, "backup.db")).touch()
        with closing(connect(path)) as original, closing(connect(copy)) as duplicate:
            original.backup(duplicate)
        with as_it_is(copy) as database, database.write() as writer:
            migrate(writer)
        yield copy
