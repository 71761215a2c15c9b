"""Tells listeners when an asset falls silent. Readers need no telling: they look at the clock."""

import asyncio
import logging
import time
from functools import partial

from cracktrack.monitor.feed import Feed
from cracktrack.monitor.pools import Look
from cracktrack.store import assets

WATCH_S = 1.0

logger = logging.getLogger(__name__)


async def watch_for_silence(look: Look, feed: Feed) -> None:
    """Runs until it is cancelled. It writes nothing, so each process may have its own."""
    since = time.time()
    while True:
        await asyncio.sleep(WATCH_S)
        now = time.time()
        try:
            fallen = await look(partial(assets.fallen_silent, since=since, now=now))
        except Exception as error:  # the next look covers this span too
            logger.warning("Could not look for silent assets: %s", error)
            continue
        since = now
        for standing in fallen:
            feed.publish(standing)
