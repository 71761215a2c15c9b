"""API keys. Only a key's hash is stored, and a revoked one stays on record."""

import hashlib
import json
import re
import secrets
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, Row, func, select, update

from cracktrack.store.engines import insert_if_absent
from cracktrack.store.paging import Window
from cracktrack.store.tables import api_keys, keys_required

KeyScope = Literal["read", "ingest", "admin"]

# The prefix lets a log or a scanner know a key. The characters suit a WebSocket subprotocol.
SECRET = re.compile(r"ctk_[A-Za-z0-9_-]{32,}")


class Key(NamedTuple):
    name: str
    sha256: str
    scope: KeyScope
    assets: frozenset[str] | None  # None for all
    created: str
    revoked: str | None


def new_secret() -> str:
    return f"ctk_{secrets.token_hex(24)}"


def hash_of(secret: str) -> str:
    """A random key cannot be guessed from its hash, so it needs no salt and no slow function."""
    return hashlib.sha256(secret.encode()).hexdigest()


def create(
    connection: Connection,
    name: str,
    secret: str,
    scope: KeyScope,
    assets: Collection[str] | None = None,
) -> Key | None:
    """None if the name or the secret is taken, even by a revoked key."""
    statement = insert_if_absent(connection, api_keys).values(
        name=name,
        sha256=hash_of(secret),
        scope=scope,
        assets=None if assets is None else json.dumps(sorted(assets)),
        created=_now(),
    )
    row = connection.execute(statement.returning(api_keys)).first()
    if not are_required(connection):
        connection.execute(insert_if_absent(connection, keys_required).values(since=_now()))
    return _key(row) if row else None


def revoke(connection: Connection, name: str) -> bool:
    """False if there is no such key. A repeat keeps the first time."""
    when = func.coalesce(api_keys.c.revoked, _now())
    statement = update(api_keys).where(api_keys.c.name == name).values(revoked=when)
    return connection.execute(statement).rowcount > 0


def are_required(connection: Connection) -> bool:
    return connection.scalar(select(keys_required).limit(1)) is not None


def every(connection: Connection) -> list[Key]:
    return [_key(row) for row in connection.execute(select(api_keys).order_by(api_keys.c.name))]


def page(connection: Connection, window: Window) -> list[Key]:
    return [_key(row) for row in connection.execute(window.of(select(api_keys), [api_keys.c.name]))]


def fingerprint(connection: Connection) -> tuple[object, ...]:
    """It changes whenever a key is made, revoked or deleted, and costs less than reading them."""
    counts = func.count(), func.count(api_keys.c.revoked)
    return tuple(connection.execute(select(*counts, func.max(api_keys.c.created))).one())


def _key(row: Row[Any]) -> Key:
    assets = None if row.assets is None else frozenset(json.loads(row.assets))
    return Key(row.name, row.sha256, row.scope, assets, row.created, row.revoked)


def _now() -> str:
    return datetime.now(UTC).isoformat()
