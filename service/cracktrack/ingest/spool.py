"""Sorts any number of observations in bounded memory."""

import json
import sqlite3
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

from cracktrack.ingest.files import FileError
from cracktrack.tracking import Observation, load_observation

# SQLite compares text as UTF-8 bytes, which is by code point, as `ObservationKey` does.
_SCHEMA = """
    CREATE TABLE log (
        cycles REAL, source TEXT, id TEXT, identity TEXT, line INTEGER, document TEXT,
        UNIQUE (source, identity)
    );
    CREATE INDEX in_order ON log (cycles, source, id);
"""
_IN_ORDER = "SELECT line, document FROM log ORDER BY cycles, source, id"


@dataclass(frozen=True)
class Entry:
    line: int
    observation: Observation


class Spool:
    """A nameless SQLite database: a few megabytes of cache, and beyond that a temporary file."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._database.close)
        self._database.executescript(_SCHEMA)
        self._count = 0

    def add(self, entry: Entry) -> Entry | None:
        """Unless an earlier entry has its identity, which is then returned."""
        record = entry.observation
        key, identity = record.key, record.identity
        values = (*key, identity, entry.line, record.model_dump_json())
        try:
            self._database.execute("INSERT INTO log VALUES (?, ?, ?, ?, ?, ?)", values)
        except sqlite3.IntegrityError:
            query = "SELECT line, document FROM log WHERE source = ? AND identity = ?"
            return _entry(*self._database.execute(query, (key.source, identity)).fetchone())
        except sqlite3.OperationalError as error:
            raise FileError(f"cannot sort the readings: {error}; set TMPDIR elsewhere") from None
        self._count += 1
        return None

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Entry]:
        for line, document in self._database.execute(_IN_ORDER):
            yield _entry(line, document)

    def __getitem__(self, index: int) -> Entry:
        offset = range(self._count)[index]
        return _entry(*self._database.execute(f"{_IN_ORDER} LIMIT 1 OFFSET {offset}").fetchone())


def _entry(line: int, document: str) -> Entry:
    return Entry(line, load_observation(json.loads(document)))
