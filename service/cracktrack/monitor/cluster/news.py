"""Brings a replica's feed the changes that were committed anywhere.

A notification only says where to look. One is lost whenever the listener is cut off or its sender
dies, so the editions in the database are compared with those last seen as well.
"""

import asyncio
import json
import logging
import time
from contextlib import suppress
from functools import partial

import psycopg
from sqlalchemy import Connection

from cracktrack.monitor.cluster.jobs import first_line
from cracktrack.monitor.feed import Deletion, Feed, News
from cracktrack.monitor.heap import trim_heap
from cracktrack.monitor.pools import Look
from cracktrack.store import DatabaseError, assets, editions
from cracktrack.store.assets import Standing
from cracktrack.store.editions import Edition

CHANNEL = "cracktrack_news"
COMPARE_S = 2.0

_MOST_TIME_COMPARING = 0.05  # so a large fleet is compared less often
_PING_S = 5.0
_RECONNECT_S = 1.0

logger = logging.getLogger(__name__)


def payload_of(news: News) -> str:
    return json.dumps([news.id, news.serial, None if isinstance(news, Deletion) else news.edition])


class Follower:
    """A replica's `Advancer`. The workers advance, so all that it has to do is to follow them."""

    def __init__(self, conninfo: str, look: Look, feed: Feed) -> None:
        self._conninfo, self._look, self._feed = conninfo, look, feed
        self._seen: dict[str, Edition] = {}
        self._notices: list[tuple[str, int, int | None]] = []
        self._has_work = asyncio.Event()
        self._compare_at = 0.0
        self._has_gap = True  # in what was heard of any asset, with listeners or not
        self._tasks: list[asyncio.Task[None]] = []
        self.backlog = 0

    async def take_stock(self) -> None:
        """Before there are listeners, to whom every asset would else be news."""
        with suppress(DatabaseError):
            self._seen = await self._look(partial(editions.of, ids=None))

    def start(self) -> None:
        self._tasks = [asyncio.create_task(each) for each in (self._listen(), self._follow())]

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def request(self, asset_id: str) -> None:
        """Its job was queued along with the change that called for it."""

    async def _listen(self) -> None:
        connect = partial(psycopg.AsyncConnection.connect, self._conninfo, autocommit=True)
        was_listening = True
        while True:
            try:
                async with await connect() as connection:
                    await connection.execute(f"LISTEN {CHANNEL}")
                    was_listening = self._has_gap = True
                    self._has_work.set()
                    while True:
                        async for notification in connection.notifies(timeout=_PING_S):
                            self._hear(notification.payload)
                        await connection.execute("SELECT 1")
            except psycopg.Error as error:
                if was_listening:
                    logger.warning("Cannot listen for new estimates: %s", first_line(error))
                was_listening = False
            await asyncio.sleep(_RECONNECT_S)

    def _hear(self, payload: str) -> None:
        with suppress(ValueError):  # any user of the database may notify
            match json.loads(payload):
                case [str(asset_id), int(serial), int() | None as edition]:
                    self._notices.append((asset_id, serial, edition))
                    self._has_work.set()

    async def _follow(self) -> None:
        """One task does both, so that no comparison is older than a notice that it contradicts."""
        while True:
            self._has_work.clear()
            try:
                if self._has_gap or time.monotonic() >= self._compare_at:
                    await self._compare()
                await self._take_notices()
            except Exception as error:  # whatever it was, the next comparison makes up for it
                if not isinstance(error, DatabaseError):
                    logger.exception("Could not follow the workers")
                self._has_gap = True
                await asyncio.sleep(_RECONNECT_S)
                continue
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_work.wait(), self._compare_at - time.monotonic())

    async def _take_notices(self) -> None:
        notices, self._notices = self._notices, []
        changed: dict[str, Edition] = {}
        for asset_id, serial, edition in notices:
            if edition is None:
                self._forget(asset_id, serial)
            else:
                new = Edition(serial, edition)
                changed[asset_id] = max(new, changed.get(asset_id, new))
        await self._pass_on(changed)

    async def _compare(self) -> None:
        started, has_gap, self._has_gap = time.monotonic(), self._has_gap, False
        ids = None if has_gap else self._feed.watched()
        found = await self._look(partial(editions.of, ids=ids))
        self.backlog = (await self._look(assets.backlog)).observations
        for asset_id in list(self._seen if ids is None else ids):
            if asset_id not in found and (old := self._seen.get(asset_id)):
                self._forget(asset_id, old.serial)
        rest_s = max(COMPARE_S, (time.monotonic() - started) / _MOST_TIME_COMPARING)
        self._compare_at = time.monotonic() + min(rest_s, 10 * COMPARE_S)
        await self._pass_on(found)
        asyncio.get_running_loop().run_in_executor(None, trim_heap)

    async def _pass_on(self, found: dict[str, Edition]) -> None:
        """Only what has listeners is read. One that comes later begins with a look of its own."""
        wanted = []
        for asset_id, edition in found.items():
            if edition > self._seen.get(asset_id, (0, 0)):
                if self._feed.is_watched(asset_id):
                    wanted.append(asset_id)
                else:
                    self._seen[asset_id] = edition
        for standing in await self._look(partial(_standings, wanted)) if wanted else ():
            if (old := self._seen.get(standing.id)) and old.serial < standing.serial:
                self._forget(standing.id, old.serial)
            self._seen[standing.id] = Edition(standing.serial, standing.edition)
            self._feed.publish(standing)

    def _forget(self, asset_id: str, serial: int) -> None:
        if (old := self._seen.get(asset_id)) and old.serial <= serial:
            del self._seen[asset_id]
        self._feed.publish(Deletion(asset_id, serial))


def _standings(ids: list[str], connection: Connection) -> list[Standing]:
    return [standing for each in ids if (standing := assets.find(connection, each))]
