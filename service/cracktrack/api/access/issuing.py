"""Making and revoking keys, for the routes and the commands alike."""

import logging
from datetime import datetime
from typing import Annotated, Self

from pydantic import BaseModel, Field

from cracktrack.api.parameters import Id
from cracktrack.api.problems import RefusalError
from cracktrack.store import Database, keys
from cracktrack.store.keys import Key, KeyScope
from cracktrack.tracking import InvalidInputError
from cracktrack.tracking.validation import Document

_MOST_ASSETS = 10_000

logger = logging.getLogger(__name__)


class KeyRequest(Document):
    name: Id = Field(description="For lists and logs. It cannot be used again.")
    scope: KeyScope
    assets: Annotated[list[Id], Field(min_length=1, max_length=_MOST_ASSETS)] | None = Field(
        None, description="The only assets that an ingest key may reach; by default, all."
    )


class KeyEntry(BaseModel):
    name: str
    scope: KeyScope
    assets: list[str] | None
    created: datetime
    revoked: datetime | None

    @classmethod
    def of(cls, key: Key, /, **more: str) -> Self:
        assets = None if key.assets is None else sorted(key.assets)
        return cls.model_validate(key._asdict() | {"assets": assets} | more)


class NewKey(KeyEntry):
    key: str = Field(repr=False, description="Shown this once; only its hash is stored.")


def issue(database: Database, asked: KeyRequest) -> NewKey:
    if asked.assets is not None and asked.scope != "ingest":
        raise InvalidInputError.at("assets", f"can limit only an ingest key, not {asked.scope}")
    secret = keys.new_secret()
    with database.write() as connection:
        key = keys.create(connection, asked.name, secret, asked.scope, asked.assets)
    if key is None:
        raise RefusalError(409, f"the name {asked.name!r} is taken, by a valid or a revoked key")
    logger.info("Made the %s key %r", key.scope, key.name)
    return NewKey.of(key, key=secret)


def revoke(database: Database, name: str) -> None:
    with database.write() as connection:
        if not (name.isprintable() and keys.revoke(connection, name)):
            raise RefusalError(404, f"no key is named {name!r}")
    logger.info("Revoked the key %r", name)


def adopt_admin_key(database: Database, secret: str) -> None:
    """Store a key that the operator chose, unless it is known. So a revoked one stays revoked."""
    with database.write() as connection:
        key = keys.create(connection, f"admin-{keys.hash_of(secret)[:8]}", secret, "admin")
    if key:
        logger.info("Stored the given admin key as %r", key.name)
