"""What the monitor takes on. Beyond that it refuses at once, and stores nothing."""

import sys
from dataclasses import dataclass, replace
from typing import Self

from sqlalchemy import Connection

from cracktrack.monitor.errors import BacklogError, OverloadError
from cracktrack.store import log
from cracktrack.store.assets import Standing
from cracktrack.tracking import AssetDefinition, Fault, InvalidInputError, ObservationKey


@dataclass(frozen=True)
class Limits:
    max_pending: int = 20_000  # records of one asset that are in no estimate yet
    max_backlog: int = 200_000  # the same, of all assets
    max_replay: int = 100_000  # records that may follow a late one
    max_particles: int = 200_000
    cache_mb: float = 256
    scratch_mb: float = 16_384

    def for_relays(self) -> Self:
        """A relay has one queue for many assets, so to refuse one of them would hold up all."""
        return replace(self, max_pending=sys.maxsize)


DEFAULT_LIMITS = Limits()


def check_particles(limits: Limits, definition: AssetDefinition) -> None:
    if (count := definition.filter.particles) > limits.max_particles:
        reason = (
            f"should be at most {limits.max_particles}, the service's max_particles, got {count}"
        )
        raise InvalidInputError.at("filter.particles", reason)


def check_room(limits: Limits, standing: Standing, backlog: int) -> None:
    """An asset that is up to date is always heard, so the backlogs of others cannot shut it out.

    So is one that is stuck at a fault: it costs no work, and the next record may be its cure.
    """
    if standing.fault or not standing.pending:
        return
    if standing.pending >= limits.max_pending:
        raise BacklogError(standing.id, standing.pending)
    if backlog >= limits.max_backlog:
        raise OverloadError(f"{backlog:,} records are waiting to be filtered")


def replay_horizon(
    connection: Connection, limits: Limits, standing: Standing
) -> ObservationKey | None:
    """The key before which the log may no longer change; None while all of it may."""
    if standing.received <= limits.max_replay:
        return None
    return log.key_from_end(connection, standing.serial, limits.max_replay)


def too_late(limits: Limits) -> Fault:
    return Fault(
        "cycles",
        f"is too late: more than {limits.max_replay:,} records follow it, and would have to be "
        "filtered again; the service's max_replay sets that limit",
    )
