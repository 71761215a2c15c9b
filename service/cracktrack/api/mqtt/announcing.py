"""Keeps each asset's latest estimate on the broker, as a retained message."""

import asyncio
import logging
from collections import deque
from functools import partial

from cracktrack.api.mqtt.intake import RETRY_S
from cracktrack.api.mqtt.link import Link
from cracktrack.api.mqtt.topics import Topics
from cracktrack.api.relaying import PASSING_ERRORS
from cracktrack.monitor import Monitor
from cracktrack.monitor.estimates import current
from cracktrack.monitor.feed import Deletion, Mailbox
from cracktrack.store import assets
from cracktrack.store.assets import Standing
from cracktrack.store.paging import Window

_PAGE = 200
_MOST_UNCONFIRMED = 64  # beyond that, news waits in the mailbox, which keeps only the newest

logger = logging.getLogger(__name__)


class Announcer:
    """For one link. The mailbox outlasts it, so that a deletion in an outage is still told."""

    def __init__(self, monitor: Monitor, topics: Topics, link: Link, mailbox: Mailbox) -> None:
        self._monitor, self._topics, self._link, self._mailbox = monitor, topics, link, mailbox
        self._unconfirmed = deque[asyncio.Future[bool]]()

    async def run(self) -> None:
        """Until the link ends."""
        while not self._link.ended.done():
            try:
                await self._tell_all()  # the broker may have lost them, or missed some
                while not self._link.ended.done():
                    await self._tell_next()
            except Exception as error:
                if not isinstance(error, PASSING_ERRORS):
                    logger.exception("Could not publish estimates")
                await asyncio.sleep(RETRY_S)

    async def _tell_all(self) -> None:
        window = Window(_PAGE)
        everyone = partial(assets.page, sort="id", status=None, fleet=None)
        while page := await self._monitor.read(partial(everyone, window=window)):
            for standing in page:
                await self._tell(standing)
            window = Window(_PAGE, after=(page[-1].id,))

    async def _tell_next(self) -> None:
        news = await self._mailbox.take()
        if not isinstance(news, Deletion):
            await self._tell(news)
            return
        is_told = False
        try:
            if heir := await self._monitor.read(partial(assets.find, asset_id=news.id)):
                await self._tell(heir)  # it has been defined again
                is_told = True
            else:
                is_told = await self._publish(news.id, "")
        finally:
            if not is_told:
                self._mailbox.put_back(news)

    async def _tell(self, standing: Standing) -> None:
        if len(self._unconfirmed) >= _MOST_UNCONFIRMED:
            await self._unconfirmed.popleft()
        self._unconfirmed.append(self._publish(standing.id, current(standing).model_dump_json()))

    def _publish(self, asset_id: str, payload: str) -> asyncio.Future[bool]:
        return self._link.publish(self._topics.of_asset(asset_id, "estimate"), payload, retain=True)
