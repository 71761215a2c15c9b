"""The crack histories that fleets learn from. Each is stored once, for a range of versions."""

import hashlib
import json
from collections.abc import Collection, Sequence
from typing import NamedTuple, Self

from sqlalchemy import ColumnElement, Connection, and_, bindparam, insert, or_, select, update

from cracktrack.store.fleets import Version
from cracktrack.store.paging import Window
from cracktrack.store.tables import fleet_histories
from cracktrack.tracking import CrackHistory


class Entry(NamedTuple):
    """A history that is ready to store, so that less is done under the write lock."""

    name: str
    readings: int
    origin: int | None  # the serial of the asset that it came from
    sha256: str
    document: str

    @classmethod
    def of(cls, history: CrackHistory, origin: int | None = None) -> Self:
        fields = history.model_dump(mode="json", exclude_none=True)
        if isinstance(source := fields.get("source"), dict) and not source["noise_correlation"]:
            del source["noise_correlation"]  # so the hash is that of a release without the field
        document = json.dumps(fields, sort_keys=True)
        sha256 = hashlib.sha256(document.encode()).hexdigest()
        return cls(history.name, len(history.cycles), origin, sha256, document)


class Listed(NamedTuple):
    name: str
    readings: int
    origin: int | None
    sha256: str
    since: int  # the version that added it


_COLUMNS = fleet_histories.c
_LISTED = select(*_COLUMNS[Listed._fields])


def listed(connection: Connection, version: Version) -> dict[str, Listed]:
    return {row.name: Listed(*row) for row in connection.execute(_LISTED.where(_of(version)))}


def page(connection: Connection, version: Version, window: Window) -> list[Listed]:
    query = window.of(_LISTED.where(_of(version)), [_COLUMNS.name])
    return [Listed(*row) for row in connection.execute(query)]


def document_of(connection: Connection, version: Version, name: str) -> str | None:
    query = select(_COLUMNS.document).where(_of(version), _COLUMNS.name == name)
    return connection.execute(query).scalar()


def documents(connection: Connection, version: Version) -> dict[str, str]:
    """By name, as JSON."""
    query = select(_COLUMNS.name, _COLUMNS.document).where(_of(version))
    return {row.name: row.document for row in connection.execute(query)}


def revise(
    connection: Connection, new: Version, dropped: Collection[str], added: Sequence[Entry]
) -> None:
    """Set how a new version differs from the one before. The fleet must be locked."""
    if dropped:
        current = update(fleet_histories).where(
            _COLUMNS.fleet == new.serial,
            _COLUMNS.name == bindparam("which"),
            _COLUMNS.until.is_(None),
        )
        connection.execute(current.values(until=new.number), [{"which": name} for name in dropped])
    if added:
        rows = [{"fleet": new.serial, "since": new.number, **entry._asdict()} for entry in added]
        connection.execute(insert(fleet_histories), rows)


def _of(version: Version) -> ColumnElement[bool]:
    is_not_dropped = or_(_COLUMNS.until.is_(None), _COLUMNS.until > version.number)
    return and_(_COLUMNS.fleet == version.serial, _COLUMNS.since <= version.number, is_not_dropped)
