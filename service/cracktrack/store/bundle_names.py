"""The names of registered bundles. A name can move or go; the files under a hash never do."""

from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, select, update

from cracktrack.store.engines import insert_if_absent
from cracktrack.store.paging import Window
from cracktrack.store.tables import bundle_names as names


class Entry(NamedTuple):
    name: str
    sha256: str
    time: str  # when it was registered


def find(connection: Connection, name: str) -> Entry | None:
    row = connection.execute(select(names).where(names.c.name == name)).first()
    return Entry(*row) if row else None


def page(connection: Connection, window: Window) -> list[Entry]:
    return [Entry(*row) for row in connection.execute(window.of(select(names), [names.c.name]))]


def create(connection: Connection, name: str, sha256: str) -> bool:
    """False if the name is taken."""
    statement = insert_if_absent(connection, names).values(name=name, sha256=sha256, time=_now())
    return connection.scalar(statement.returning(names.c.name)) is not None


def move(connection: Connection, name: str, sha256: str) -> None:
    connection.execute(update(names).where(names.c.name == name).values(sha256=sha256, time=_now()))


def remove(connection: Connection, name: str) -> bool:
    return connection.execute(delete(names).where(names.c.name == name)).rowcount > 0


def _now() -> str:
    return datetime.now(UTC).isoformat()
