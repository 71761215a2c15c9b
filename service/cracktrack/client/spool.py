"""Records that the service has not acknowledged yet, in a SQLite file.

A record is on the disk before it is first sent, and leaves only after its acknowledgment. So a
crash at any moment can at worst have it sent twice, which the service knows for a duplicate.
"""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from cracktrack.client.errors import SpoolError

FORMAT_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"CTSP")
_LOCK_TIMEOUT_S = 60
_SCHEMA = (
    # With AUTOINCREMENT no number comes back, so a slower process cannot remove a newer record.
    "CREATE TABLE waiting (number INTEGER PRIMARY KEY AUTOINCREMENT, asset, record, origin)",
    "CREATE INDEX waiting_by_asset ON waiting (asset, number)",
    "CREATE TABLE rejected (number INTEGER PRIMARY KEY, asset, record, origin, reason)",
    "CREATE TABLE copies (name TEXT PRIMARY KEY, content BLOB)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


class Spooled(NamedTuple):
    number: int
    record: str  # JSON
    origin: str


class Spool:
    """Threads and processes may share one. With no path it is in memory."""

    def __init__(self, path: Path | None) -> None:
        self._name, self._lock = path or "in memory", threading.Lock()
        with self._explained():
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(
                path or ":memory:", _LOCK_TIMEOUT_S, isolation_level=None, check_same_thread=False
            )
        try:
            self._prepare()
        except SpoolError:
            self.close()
            raise

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def add(self, asset: str, records: Iterable[tuple[str, str]]) -> None:
        """Each is JSON and its origin. All are added, or none."""
        with self._transaction() as database:
            rows = ((asset, *each) for each in records)
            database.executemany("INSERT INTO waiting VALUES (NULL, ?, ?, ?)", rows)

    def oldest(self, asset: str, most: int) -> list[Spooled]:
        query = "SELECT number, record, origin FROM waiting WHERE asset = ? ORDER BY number LIMIT ?"
        with self._transaction() as database:
            return [Spooled(*row) for row in database.execute(query, (asset, most))]

    def settle(self, batch: Sequence[Spooled], reasons: Sequence[str | None]) -> None:
        """A record that has a reason is moved to the table `rejected`, and the others go."""
        move = "INSERT INTO rejected SELECT *, ? FROM waiting WHERE number = ?"
        with self._transaction() as database:
            for (number, _, _), reason in zip(batch, reasons, strict=True):
                if reason is not None:
                    database.execute(move, (reason, number))
                database.execute("DELETE FROM waiting WHERE number = ?", (number,))

    def count(self, asset: str) -> int:
        with self._transaction() as database:
            found = database.execute("SELECT count(*) FROM waiting WHERE asset = ?", (asset,))
            return int(found.fetchone()[0])

    def assets(self) -> list[str]:
        with self._transaction() as database:
            return [asset for (asset,) in database.execute("SELECT DISTINCT asset FROM waiting")]

    def keep_copy(self, name: str, content: bytes) -> None:
        """Of something that the service has, for use while it is away."""
        with self._transaction() as database:
            database.execute("REPLACE INTO copies VALUES (?, ?)", (name, content))

    def copy_of(self, name: str) -> bytes | None:
        with self._transaction() as database:
            found = database.execute(
                "SELECT content FROM copies WHERE name = ?", (name,)
            ).fetchone()
        return bytes(found[0]) if found else None

    def _prepare(self) -> None:
        with self._explained():
            # EXTRA syncs the folder too, without which a power cut could undo the last commit.
            self._database.execute("PRAGMA synchronous = EXTRA")
        with self._transaction() as database:
            if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
                for statement in _SCHEMA:
                    database.execute(statement)
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                raise SpoolError(f"{self._name} is a database, but not a spool")
            if (version := database.execute("PRAGMA user_version").fetchone()[0]) != FORMAT_VERSION:
                known = f"this release reads {FORMAT_VERSION}"
                raise SpoolError(f"the spool {self._name} has the format {version}, and {known}")

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._explained(), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield self._database

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise SpoolError(f"cannot use the spool {self._name}: {error}") from None
