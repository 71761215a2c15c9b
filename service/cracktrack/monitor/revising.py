"""Creates fleets and gives them new versions.

A version is planned from one view of the database, learned with no transaction open, and committed
under the fleet's row lock only if no other came first. If one did, it is planned again on top of
that, so nothing is lost between requests or processes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.comparing import dumped, has_the_words_of
from cracktrack.monitor.errors import (
    FleetInUseError,
    FleetTooLargeError,
    UnknownFleetError,
)
from cracktrack.monitor.fleet_plans import (
    Plan,
    Template,
    plan_additions,
    plan_removal,
    plan_template,
)
from cracktrack.monitor.learning import Learned, LearningNeededError, template_of
from cracktrack.monitor.limits import check_particles
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.monitor.registry import bundle_for
from cracktrack.store import Database, assets, bundles, fleet_histories, fleet_priors, fleets
from cracktrack.store.assets import Definition
from cracktrack.store.fleet_histories import Entry, Listed
from cracktrack.store.fleets import Version
from cracktrack.tracking import AssetDefinition, InvalidInputError

MAX_HISTORIES = 2_000
MAX_READINGS = 200_000


class Revised(NamedTuple):
    version: Version
    plan: Plan  # empty if nothing changed


class FleetDefined(NamedTuple):
    outcome: Literal["created", "unchanged", "replaced"]
    version: Version


_Planner = Callable[[Version, Mapping[str, Listed]], Plan]


def define_fleet(
    database: Database,
    cache: Cache,
    name: str,
    document: object,
    may_replace: bool,
    may_learn: bool,
    peers: Peers = ALONE,
) -> FleetDefined:
    asked = _parse_template(document)
    with database.read() as connection:
        found = fleets.find(connection, name)
        bundle = bundle_for(connection, cache, asked, found.template.filled if found else {})
    if found and has_the_words_of(found.template, document):
        return FleetDefined("unchanged", found)
    check_particles(cache.limits, asked)
    model = tracking.build_model(asked, bundle)
    template = Template(Definition(dumped(model.definition), document), model)
    planner = partial(plan_template, template, may_replace)
    while True:
        if created := _create(database, name, template):
            return FleetDefined("created", created)
        try:
            version, plan = _revise(database, cache, name, planner, may_learn, peers)
        except UnknownFleetError:
            continue  # it was deleted meanwhile
        return FleetDefined("replaced" if plan else "unchanged", version)


def add_histories(
    database: Database,
    cache: Cache,
    name: str,
    entries: Sequence[Entry],
    may_replace: bool,
    may_learn: bool,
    peers: Peers = ALONE,
) -> Revised:
    """The entries' names must differ from each other."""
    return _revise(
        database, cache, name, partial(plan_additions, entries, may_replace), may_learn, peers
    )


def remove_history(
    database: Database, cache: Cache, name: str, history: str, may_learn: bool, peers: Peers = ALONE
) -> Revised:
    return _revise(database, cache, name, partial(plan_removal, history), may_learn, peers)


def remove_fleet(database: Database, name: str) -> None:
    with database.write() as connection:
        found = fleets.find(connection, name)
        if found is None or fleets.lock(connection, found.serial) is None:
            raise UnknownFleetError(name)
        if members := assets.count_in(connection, name):
            raise FleetInUseError(name, members)
        fleets.remove(connection, found.serial)


def check_limits(histories: int, readings: int) -> None:
    if histories > MAX_HISTORIES:
        raise FleetTooLargeError("histories", MAX_HISTORIES, histories)
    if readings > MAX_READINGS:
        raise FleetTooLargeError("readings", MAX_READINGS, readings)


def _parse_template(document: object) -> AssetDefinition:
    for field in ("fleet", "fleet_version"):
        if isinstance(document, Mapping) and document.get(field) is not None:
            raise InvalidInputError.at(field, "is for assets; a template belongs to no other fleet")
    template = tracking.parse_asset(document)
    if template.growth.learned is not None:
        reason = "is for assets; a template holds what is known before any history"
        raise InvalidInputError.at("growth.learned", reason)
    return template


def _create(database: Database, name: str, template: Template) -> Version | None:
    with database.write() as connection:
        if created := fleets.create(connection, name, template.definition):
            _keep_bundle(connection, template)
    return created


def _revise(
    database: Database, cache: Cache, name: str, planner: _Planner, may_learn: bool, peers: Peers
) -> Revised:
    while (revised := _attempt(database, cache, name, planner, may_learn, peers)) is None:
        pass
    return revised


def _attempt(
    database: Database, cache: Cache, name: str, planner: _Planner, may_learn: bool, peers: Peers
) -> Revised | None:
    with database.read() as connection:
        if (latest := fleets.find(connection, name)) is None:
            raise UnknownFleetError(name)
        held = fleet_histories.listed(connection, latest)
        if not (plan := planner(latest, held)):
            return Revised(latest, plan)
        new = _next_version(latest, held, plan)
        check_limits(new.histories, new.readings)
        if new.histories and not may_learn:
            raise LearningNeededError
        model = plan.template.model if plan.template else template_of(connection, cache, latest)
        stored = fleet_histories.documents(connection, latest)
    documents = {each: text for each, text in stored.items() if each not in plan.dropped}
    documents |= {entry.name: entry.document for entry in plan.added}
    return _commit(database, new, plan, peers.learn(model, documents) if documents else None)


def _next_version(latest: Version, held: Mapping[str, Listed], plan: Plan) -> Version:
    """It has learned nothing yet."""
    readings = [each.readings for each in held.values() if each.name not in plan.dropped]
    readings += [entry.readings for entry in plan.added]
    template = plan.template.definition if plan.template else latest.template
    return Version(
        latest.fleet, latest.serial, latest.number + 1, template, len(readings), sum(readings)
    )


def _commit(
    database: Database, new: Version, plan: Plan, learned: Learned | None
) -> Revised | None:
    with database.write() as connection:
        if fleets.lock(connection, new.serial) != new.number - 1:
            return None
        if plan.template:
            _keep_bundle(connection, plan.template)
        if learned:
            fleet_priors.keep(connection, learned.prior)
            new = replace(new, prior=learned.prior.sha256, summary=learned.summary)
        fleets.add_version(connection, new)
        fleet_histories.revise(connection, new, plan.dropped, plan.added)
    return Revised(new, plan)


def _keep_bundle(connection: Connection, template: Template) -> None:
    if template.model.bundle:
        bundles.keep(connection, template.model.bundle)
