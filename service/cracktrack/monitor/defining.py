"""Creates assets and replaces their definitions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.comparing import differences, dumped, has_the_words_of
from cracktrack.monitor.errors import DefinitionConflictError
from cracktrack.monitor.estimates import storable
from cracktrack.monitor.limits import check_particles
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.membership import Member, inherited_prior, member_of, pinned_prior
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.monitor.registry import bundle_for
from cracktrack.monitor.statuses import note_prior
from cracktrack.store import Database, assets, bundles, fleets, history, snapshots
from cracktrack.store.assets import Definition, Standing
from cracktrack.store.cursor import START
from cracktrack.tracking import AssetDefinition, AssetModel, Estimate


class Defined(NamedTuple):
    outcome: Literal["created", "unchanged", "replaced"]
    definition: dict[str, Any]
    standing: Standing


class _Request(NamedTuple):
    asset_id: str
    document: object
    may_replace: bool
    may_learn: bool
    peers: Peers


def define(
    database: Database,
    cache: Cache,
    asset_id: str,
    document: object,
    may_replace: bool,
    may_learn: bool = True,
    peers: Peers = ALONE,
) -> Defined:
    """Raises `InvalidInputError` or `DefinitionConflictError`, and then changes nothing."""
    request = _Request(asset_id, document, may_replace, may_learn, peers)
    while (defined := _attempt(database, cache, request)) is None:
        pass  # another request defined it or deleted its fleet meanwhile, so look again
    return defined


def _attempt(database: Database, cache: Cache, request: _Request) -> Defined | None:
    asset_id, document, may_replace, _, peers = request
    with database.read() as connection:
        found = assets.find(connection, asset_id)
        stored = found and assets.definition_of(connection, found.serial)
        held = stored.filled if stored else {}
        member = member_of(connection, document, {} if may_replace else held)
    asked = member.definition(None) if member else tracking.parse_asset(document)
    stays = asked.fleet_version == held.get("fleet_version")
    if found and stored and stays and has_the_words_of(stored, document):
        return Defined("unchanged", stored.filled, found)

    check_particles(cache.limits, asked)
    model = _model(database, cache, request, asked, member, held)
    definition = Definition(dumped(model.definition), document)
    if found and stored:
        if not (faults := differences(stored, definition)):
            return Defined("unchanged", stored.filled, found)
        if not may_replace:
            raise DefinitionConflictError("asset", asset_id, faults)

    state = tracking.initial_state(model)
    prior = storable(model, state, asset_id)
    with database.write() as connection:
        if member and fleets.lock(connection, member.version.serial) is None:
            return None
        standing = _store(connection, found, model, definition, prior, peers)
    if standing is None:
        return None
    cache.keep(standing, LiveState(model, state, None))
    return Defined("replaced" if found else "created", definition.filled, standing)


def _model(
    database: Database,
    cache: Cache,
    request: _Request,
    asked: AssetDefinition,
    member: Member | None,
    held: Mapping[str, Any],
) -> AssetModel:
    asset_id, learned = request.asset_id, None
    if member and member.takes_growth:
        sha256 = inherited_prior(
            database, cache, member.version, asset_id, request.may_learn, request.peers
        )
        with database.read() as connection:
            learned = cache.fleet_prior(connection, sha256)
        asked = member.definition(learned)
    with database.read() as connection:
        template = member.version.template.filled if member else {}
        bundle = bundle_for(connection, cache, asked, held, template)
        if learned is None and asked.growth.learned is not None:
            learned = pinned_prior(connection, cache, asked.growth.learned, asset_id, member)
    return tracking.build_model(asked, bundle, learned)


def _store(
    connection: Connection,
    found: Standing | None,
    model: AssetModel,
    definition: Definition,
    prior: Estimate,
    peers: Peers,
) -> Standing | None:
    if model.bundle:
        bundles.keep(connection, model.bundle)
    if found:
        standing = _start_over(connection, found, definition, prior, peers)
    else:
        standing = assets.create(connection, definition, prior)
    if standing:
        assets.save(connection, standing := note_prior(connection, standing))
        peers.announce(connection, standing)
    return standing


def _start_over(
    connection: Connection, found: Standing, definition: Definition, prior: Estimate, peers: Peers
) -> Standing | None:
    """Keep the log and drop all that came of it. The new revision voids any running advance."""
    old = assets.lock(connection, found.serial)
    if old is None or old.generation != found.generation:
        return None
    new = replace(
        old,
        generation=old.generation + 1,
        revision=old.revision + 1,
        edition=old.revision + 1,
        included=0,
        due=old.received > 0,
        fault=None,
        cursor=START,
        estimate=prior,
        silent_after_s=definition.silent_after_s,
    )
    assets.redefine(connection, new.serial, definition)
    snapshots.clear(connection, new.serial)
    history.truncate(connection, new.serial, START.key, 0)
    peers.hand_over(connection, old, new, may_cure=True)
    return new
