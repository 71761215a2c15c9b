"""What an asset takes from its fleet: one version's template, and a prior free of its own data."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import Field
from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.learning import LearningNeededError, template_of
from cracktrack.monitor.peers import Peers
from cracktrack.store import Database, fleet_histories, fleet_priors, fleets
from cracktrack.store.fleets import Version
from cracktrack.tracking import AssetDefinition, FleetPrior, InvalidInputError
from cracktrack.tracking.validation import Document, Name, validate

_PIN = "growth.learned"


class _Place(Document):
    fleet: Name | None = None
    fleet_version: int | None = Field(
        None, strict=True, ge=fleets.FIRST_VERSION, le=fleets.LAST_VERSION
    )


class Member(NamedTuple):
    """An asset's document, with the version of its fleet that it stands for."""

    document: Mapping[str, object]
    version: Version

    @property
    def takes_growth(self) -> bool:
        return self.document.get("growth") is None

    def definition(self, prior: FleetPrior | None) -> AssetDefinition:
        template = tracking.parse_asset(self.version.template.filled)
        document = {**self.document, "fleet_version": self.version.number}
        return tracking.inherit(template, document, prior)


def member_of(connection: Connection, document: object, held: Mapping[str, Any]) -> Member | None:
    """None if it names no fleet. `held` is a stored definition whose version is to stay, if any."""
    if not isinstance(document, Mapping):
        return None
    place = validate(_Place, {name: document.get(name) for name in _Place.model_fields})
    if place.fleet is None:
        if place.fleet_version is not None:
            raise InvalidInputError.at("fleet_version", "needs a fleet")
        return None
    if (latest := fleets.find(connection, place.fleet)) is None:
        raise InvalidInputError.at("fleet", f"there is no fleet {place.fleet!r}")
    staying = held["fleet_version"] if held.get("fleet") == place.fleet else None
    if (version := fleets.find(connection, place.fleet, place.fleet_version or staying)) is None:
        reason = f"fleet {place.fleet!r} has versions 1 to {latest.number}"
        raise InvalidInputError.at("fleet_version", f"{reason}, got {place.fleet_version}")
    return Member(document, version)


def inherited_prior(
    database: Database, cache: Cache, version: Version, asset_id: str, may_learn: bool, peers: Peers
) -> str | None:
    """Its hash. The filter will take in the asset's readings, so the prior must not hold them."""
    with database.read() as connection:
        if fleet_histories.document_of(connection, version, asset_id) is None:
            return version.prior
        if (known := fleets.omissions(connection, version).get(asset_id)) or version.histories == 1:
            return known
        if not may_learn:
            raise LearningNeededError
        template = template_of(connection, cache, version)
        others = fleet_histories.documents(connection, version)
    del others[asset_id]
    prior = peers.learn(template, others).prior
    with database.write() as connection:
        if fleets.lock(connection, version.serial) is not None:
            fleets.add_omission(connection, version, asset_id, prior.sha256)
        fleet_priors.keep(connection, prior)
    return prior.sha256


def pinned_prior(
    connection: Connection, cache: Cache, sha256: str, asset_id: str, member: Member | None
) -> FleetPrior:
    """The prior that a document names for itself."""
    if (prior := cache.fleet_prior(connection, sha256)) is None:
        raise InvalidInputError.at(_PIN, "is not the hash of a prior that this service has learned")
    if asset_id in fleet_priors.learned_from(connection, sha256):
        reason = (
            f"was learned from the history {asset_id!r}, so this asset's readings would count "
            "twice; name the fleet and leave out growth, to get a prior without them"
        )
        raise InvalidInputError.at(_PIN, reason)
    if member and not _is_of(connection, member.version, sha256):
        # Or an asset would claim a version, and go on forecasting from another.
        reason = (
            f"is not what version {member.version.number} of the fleet learned; leave out growth "
            "to take that, or give the fleet_version that it comes from"
        )
        raise InvalidInputError.at(_PIN, reason)
    return prior


def _is_of(connection: Connection, version: Version, sha256: str) -> bool:
    return sha256 == version.prior or sha256 in fleets.omissions(connection, version).values()
