"""Waits for an advance to bring what a request needs, until a time on the event loop's clock.

A mailbox must be older than the standing that it comes with, so that nothing falls between the two.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace

from cracktrack.monitor.errors import UnknownAssetError
from cracktrack.monitor.feed import Deletion, Mailbox, News
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor


async def until_covered(
    mailbox: Mailbox, standing: Standing, reach: Cursor, deadline: float
) -> Standing:
    """The first standing to cover `reach` or to fail at it, or else the last by the deadline."""
    with suppress(TimeoutError):
        async with asyncio.timeout_at(deadline):
            while not standing.cursor.covers(reach):
                news = await mailbox.take()
                if news.serial < standing.serial:
                    continue
                if isinstance(news, Deletion) or news.serial > standing.serial:
                    raise UnknownAssetError(standing.id)
                if news.edition > standing.edition:
                    latest = max(news, standing, key=lambda each: each.received)
                    standing = replace(news, received=latest.received, heard_at=latest.heard_at)
                    if standing.fault:
                        break
    return standing


async def until_renewed(mailbox: Mailbox, standing: Standing, deadline: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout_at(deadline):
            news: News = standing
            while isinstance(news, Standing) and news.edition <= standing.edition:
                news = await mailbox.take()
