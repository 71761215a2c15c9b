"""Which estimate each asset has, for a process that wants to know what has changed."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, select

from cracktrack.store.tables import assets

_ALL = select(*assets.c["id", "serial", "edition"])


class Edition(NamedTuple):
    """Of one id, the later is the greater."""

    serial: int
    edition: int


def of(connection: Connection, ids: Collection[str] | None) -> dict[str, Edition]:
    """With no ids, of all assets."""
    query = _ALL if ids is None else _ALL.where(assets.c.id.in_(ids))
    return {row.id: Edition(row.serial, row.edition) for row in connection.execute(query)}
