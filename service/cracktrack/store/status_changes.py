"""The records at which an asset's status changed. One that no longer holds stays, as withdrawn.

Each finding and each withdrawal takes the next number of the asset's `announced`, so a stream can
tell just what its client has yet to hear. Writes need a standing that comes from `assets.lock`.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Select, insert, or_, select, tuple_, update

from cracktrack.store.assets import Standing
from cracktrack.store.paging import Window, key_columns
from cracktrack.store.tables import status_changes
from cracktrack.tracking import ObservationKey
from cracktrack.tracking.results import Reason, Status

_COLUMNS = status_changes.c
_KEY = key_columns(status_changes)
_HOLDS = _COLUMNS.withdrawn.is_(None)


class Change(NamedTuple):
    key: ObservationKey  # that of `START` where the prior itself is not ok
    previous: Status
    status: Status
    reasons: tuple[Reason, ...]


class StoredChange(NamedTuple):
    number: int
    change: Change
    time: datetime | None  # None if it was read from the history of an older database
    withdrawn_time: datetime | None


def revise(
    connection: Connection, standing: Standing, old: Sequence[StoredChange], new: Sequence[Change]
) -> Standing:
    """Put `new` in place of `old`; what is in both stays as it is. The caller saves the result."""
    serial, number, now = standing.serial, standing.announced, datetime.now(UTC).isoformat()
    for stored in old:
        if stored.change not in new:
            row = _COLUMNS.asset == serial, _COLUMNS.number == stored.number
            values = {"withdrawn": (number := number + 1), "withdrawn_time": now}
            connection.execute(update(status_changes).where(*row).values(values))
    known = {stored.change for stored in old}
    for key, previous, status, reasons in (change for change in new if change not in known):
        place = {"asset": serial, "number": (number := number + 1), **key._asdict()}
        values = {"previous": previous, "status": status, "reasons": " ".join(reasons), "time": now}
        connection.execute(insert(status_changes), place | values)
    return replace(standing, announced=number)


def holding(connection: Connection, serial: int) -> list[StoredChange]:
    return _read(connection, _of(serial).where(_HOLDS).order_by(*_KEY))


def between(
    connection: Connection, serial: int, after: ObservationKey, last: ObservationKey
) -> list[StoredChange]:
    """Those that hold, in that part of the log."""
    within = tuple_(*_KEY) > tuple(after), tuple_(*_KEY) <= tuple(last)
    return _read(connection, _of(serial).where(_HOLDS, *within).order_by(*_KEY))


def status_at(connection: Connection, serial: int, key: ObservationKey) -> Status:
    query = _of(serial).where(_HOLDS, tuple_(*_KEY) <= tuple(key))
    found = _read(connection, Window(1, descending=True).of(query, _KEY))
    return found[0].change.status if found else "ok"


def announced(connection: Connection, serial: int, first: int, last: int) -> list[StoredChange]:
    """Those that were found or withdrawn under these numbers, the earliest found first."""
    either = or_(*(each.between(first, last) for each in _COLUMNS["number", "withdrawn"]))
    return _read(connection, _of(serial).where(either).order_by(_COLUMNS.number))


def page(
    connection: Connection, serial: int, window: Window, *, with_withdrawn: bool
) -> list[StoredChange]:
    query = _of(serial) if with_withdrawn else _of(serial).where(_HOLDS)
    return _read(connection, window.of(query, [*_KEY, _COLUMNS.number]))


def _of(serial: int) -> Select[*tuple[Any, ...]]:
    return select(status_changes).where(_COLUMNS.asset == serial)


def _read(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[StoredChange]:
    return [_stored(row) for row in connection.execute(query)]


def _stored(row: Row[*tuple[Any, ...]]) -> StoredChange:
    key = ObservationKey(row.cycles, row.source, row.id)
    change = Change(key, row.previous, row.status, tuple(row.reasons.split()))
    found, withdrawn = (
        datetime.fromisoformat(each) if each else None for each in (row.time, row.withdrawn_time)
    )
    return StoredChange(row.number, change, found, withdrawn)
