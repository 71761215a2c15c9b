"""Registers bundles by name, and finds the one that a definition means."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from cracktrack.bundles import Bundle, shipped_bundle, shipped_names
from cracktrack.monitor.cache import Cache, is_hash
from cracktrack.monitor.errors import DefinitionConflictError, NotFoundError
from cracktrack.store import Database, bundle_names, bundles
from cracktrack.tracking import AssetDefinition, Fault, InvalidInputError
from cracktrack.tracking.asset import SurrogateStructure


class Registered(NamedTuple):
    outcome: Literal["created", "unchanged", "replaced"]
    entry: bundle_names.Entry


def register(database: Database, name: str, bundle: Bundle, may_replace: bool) -> Registered:
    """The bundle must have been vetted."""
    _require_free(name)
    with database.write() as connection:
        is_new = bundle_names.create(connection, name, bundle.sha256)
        held = _entry(connection, name)
        differs = held.sha256 != bundle.sha256
        if differs and not may_replace:
            fault = Fault("sha256", f"is stored as {held.sha256}, got {bundle.sha256}")
            raise DefinitionConflictError("bundle", name, [fault])
        bundles.keep(connection, bundle)
        if differs:
            bundle_names.move(connection, name, bundle.sha256)
            return Registered("replaced", _entry(connection, name))
        return Registered("created" if is_new else "unchanged", held)


def unregister(database: Database, name: str) -> None:
    _require_free(name)
    with database.write() as connection:
        if not bundle_names.remove(connection, name):
            raise _unknown(name)


def require_bundle(connection: Connection, cache: Cache, name_or_hash: str) -> Bundle:
    if (bundle := _find(connection, cache, name_or_hash)) is None:
        raise _unknown(name_or_hash)
    return bundle


def bundle_for(
    connection: Connection, cache: Cache, asked: AssetDefinition, *held: Mapping[str, Any]
) -> Bundle | None:
    """`held` are stored definitions: its own, then its fleet's. Their names keep their bundles."""
    if not isinstance(structure := asked.structure, SurrogateStructure):
        return None
    structures = [each.get("structure", {}) for each in held]
    hashes = [each["sha256"] for each in structures if each.get("bundle") == structure.bundle]
    named = _find(connection, cache, structure.bundle)
    pinned = cache.stored_bundle(connection, structure.sha256 or next(iter(hashes), ""))
    # A name that was edited beside an old hash must not leave the asset on the old bundle.
    if pinned and (
        not named or pinned.sha256 in hashes or pinned.manifest.name == structure.bundle
    ):
        return pinned
    if named:
        return named
    raise InvalidInputError.at(
        "structure.bundle",
        f"unknown bundle {structure.bundle!r}; register it with PUT /v1/bundles/{{name}}; "
        f"the shipped bundles are: {', '.join(shipped_names())}",
    )


def _find(connection: Connection, cache: Cache, name_or_hash: str) -> Bundle | None:
    # A registered name comes first, so that a later release may ship a bundle of that name.
    if entry := bundle_names.find(connection, name_or_hash):
        return cache.stored_bundle(connection, entry.sha256)
    for name in shipped_names():
        if name_or_hash in (name, shipped_bundle(name).sha256):
            return shipped_bundle(name)
    return cache.stored_bundle(connection, name_or_hash)


def _entry(connection: Connection, name: str) -> bundle_names.Entry:
    if (entry := bundle_names.find(connection, name)) is None:
        raise _unknown(name)
    return entry


def _require_free(name: str) -> None:
    if name in shipped_names():
        raise InvalidInputError.at("name", f"{name!r} is a shipped bundle's, which cannot change")
    if is_hash(name):
        raise InvalidInputError.at("name", "has the form of a hash, whose bundle cannot change")


def _unknown(name: str) -> NotFoundError:
    return NotFoundError(f"there is no bundle {name!r}")
