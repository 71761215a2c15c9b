"""Stored filter states: an asset's latest, and the checkpoints behind it.

The particles are nine tenths of a state and change only at a move. So they have rows of their own,
which the snapshots between two moves share.
"""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select

from cracktrack.store.codec import Arrays, decode, encode
from cracktrack.store.cursor import Cursor
from cracktrack.store.errors import CodecError
from cracktrack.store.tables import particles, snapshots

_PARTICLES = "particles"


class Snapshot(NamedTuple):
    revision: int  # the asset's, when this was written
    position: int  # how many records the state includes
    cursor: Cursor  # which ones
    particles: int  # the revision that wrote its particles


class Packed(NamedTuple):
    """A snapshot that is ready to store, so that less is done under the write lock."""

    snapshot: Snapshot
    content: bytes
    particles: bytes | None  # None where they are stored already


_OF_ASSET = snapshots.c.asset == bindparam("serial")
_LIST = select(*snapshots.c[Snapshot._fields]).where(_OF_ASSET).order_by(snapshots.c.revision)
_INSERT, _INSERT_PARTICLES = insert(snapshots), insert(particles)
_PRUNE = delete(snapshots).where(
    _OF_ASSET, snapshots.c.revision.not_in(bindparam("kept", expanding=True))
)
_PRUNE_PARTICLES = delete(particles).where(
    particles.c.asset == bindparam("serial"),
    particles.c.revision.not_in(select(snapshots.c.particles).where(_OF_ASSET)),
)


def pack(
    revision: int, position: int, cursor: Cursor, arrays: Arrays, shared: int | None
) -> Packed:
    """`shared` is the revision that wrote these same particles, if one did."""
    content = encode({name: array for name, array in arrays.items() if name != _PARTICLES})
    if shared is not None:
        return Packed(Snapshot(revision, position, cursor, shared), content, None)
    own = encode({_PARTICLES: arrays[_PARTICLES]})
    return Packed(Snapshot(revision, position, cursor, revision), content, own)


def listed(connection: Connection, serial: int) -> list[Snapshot]:
    """In the order of their writing. One whose cursor is damaged counts as lost."""
    found = []
    for row in connection.execute(_LIST, {"serial": serial}):
        with suppress(TypeError, ValueError):
            cursor = Cursor.from_json(row.cursor)
            found.append(Snapshot(row.revision, row.position, cursor, row.particles))
    return found


def add(connection: Connection, serial: int, packed: Packed, keep: Collection[Snapshot]) -> None:
    """Store one more, and drop the asset's others apart from `keep`."""
    snapshot = packed.snapshot
    row = {**snapshot._asdict(), "cursor": snapshot.cursor.to_json(), "content": packed.content}
    connection.execute(_PRUNE, {"serial": serial, "kept": [each.revision for each in keep]})
    connection.execute(_INSERT, {"asset": serial, **row})
    connection.execute(_PRUNE_PARTICLES, {"serial": serial})
    if packed.particles is not None:
        own = {"asset": serial, "revision": snapshot.revision, "content": packed.particles}
        connection.execute(_INSERT_PARTICLES, own)


def drop_after(connection: Connection, serial: int, revision: int) -> None:
    """Their particles stay until the next `add`, as a running advance may share them."""
    later = delete(snapshots).where(_OF_ASSET, snapshots.c.revision > revision)
    connection.execute(later, {"serial": serial})


def clear(connection: Connection, serial: int) -> None:
    for table in (snapshots, particles):
        connection.execute(delete(table).where(table.c.asset == serial))


def load(connection: Connection, serial: int, snapshot: Snapshot) -> Arrays:
    """Raises `CodecError` if any of it is lost or damaged."""
    arrays = {}
    for table, revision in ((snapshots, snapshot.revision), (particles, snapshot.particles)):
        query = select(table.c.content).where(table.c.asset == serial, table.c.revision == revision)
        if not isinstance(content := connection.scalar(query), bytes):
            raise CodecError(f"revision {revision} is missing from {table.name}")
        arrays.update(decode(content))
    return arrays
