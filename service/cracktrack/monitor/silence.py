"""Tells listeners when an asset falls silent. Readers need no telling: they look at the clock."""

import asyncio
import logging
import time

from cracktrack.monitor.feed import Feed
from cracktrack.store import Database, assets
from cracktrack.store.assets import Standing

WATCH_S = 1.0

logger = logging.getLogger(__name__)


async def watch_for_silence(database: Database, feed: Feed) -> None:
    """Runs until it is cancelled. It writes nothing, so each process may have its own."""
    since = time.time()
    while True:
        await asyncio.sleep(WATCH_S)
        now = time.time()
        try:
            fallen = await asyncio.to_thread(_fallen_silent, database, since, now)
        except Exception as error:  # the next look covers this span too
            logger.warning("Could not look for silent assets: %s", error)
            continue
        since = now
        for standing in fallen:
            feed.publish(standing)


def _fallen_silent(database: Database, since: float, now: float) -> list[Standing]:
    with database.read() as connection:
        return assets.fallen_silent(connection, since, now)
