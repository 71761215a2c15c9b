"""Puts right an asset whose estimate, cursor or state is unreadable. All follow from the log."""

import logging
from dataclasses import replace

from sqlalchemy import Connection

from cracktrack.monitor.cache import Cache
from cracktrack.monitor.checkpoints import still_valid
from cracktrack.monitor.estimates import storable
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.monitor.statuses import withdraw_after
from cracktrack.store import Database, assets, damaged, history, log, retractions, snapshots
from cracktrack.store.assets import Standing
from cracktrack.store.errors import DamagedRowError

logger = logging.getLogger(__name__)


def mend(database: Database, cache: Cache, serial: int, peers: Peers = ALONE) -> Standing | None:
    """Go back to the last state that can be read, and leave what follows it to an advance."""
    with database.write() as connection:
        try:
            return assets.lock(connection, serial)  # another may have mended it meanwhile
        except DamagedRowError:
            old = damaged.remains(connection, serial)
        live = _last_readable(connection, cache, old)
        cursor, position, revision = live.cursor, live.state.observations, old.revision + 1
        history.truncate(connection, serial, cursor.key, position)
        snapshots.drop_after(connection, serial, live.snapshot.revision if live.snapshot else 0)
        included = position + retractions.amendments(connection, serial, cursor.arrivals)
        new = replace(
            withdraw_after(connection, old, cursor.key),
            revision=revision,
            edition=revision,
            included=included,
            due=included < old.received,
            fault=None,
            cursor=cursor,
            estimate=storable(live.model, live.state, old.id),
        )
        assets.save(connection, new)
        peers.hand_over(connection, old, new, may_cure=True)
        peers.announce(connection, new)
    logger.warning("The stored estimate of asset %r was unreadable, and is rebuilt", new.id)
    return new


def mark_for_rebuild(database: Database, cache: Cache, serial: int, peers: Peers = ALONE) -> None:
    """Where the state behind the estimate is unreadable, have an advance replay an earlier one.

    The damaged snapshot goes, or a worker that has that state in memory would see nothing to do.
    """
    with database.write() as connection:
        old = assets.lock(connection, serial)
        if old is None or cache.shown(connection, old):
            return
        stored = snapshots.listed(connection, serial)
        if stored and stored[-1].cursor == old.cursor:
            snapshots.drop_after(connection, serial, stored[-1].revision - 1)
        assets.save(connection, new := replace(old, due=True))
        peers.hand_over(connection, old, new)


def _last_readable(connection: Connection, cache: Cache, standing: Standing) -> LiveState:
    stored = snapshots.listed(connection, standing.serial)
    seen = stored[-1].cursor.arrivals if stored else standing.received
    for snapshot in reversed(
        still_valid(stored, log.earliest_since(connection, standing.serial, seen))
    ):
        if live := cache.at(connection, standing, snapshot):
            return live
    return cache.prior(connection, standing)
