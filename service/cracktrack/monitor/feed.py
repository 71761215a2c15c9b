"""Tells listeners of each new estimate. It lives on the event loop."""

import asyncio
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cracktrack.store.assets import Standing


class Deletion(NamedTuple):
    id: str
    serial: int


News = Standing | Deletion


class Mailbox:
    """Holds only the newest for each asset, so a slow reader costs little and is never dropped."""

    def __init__(self) -> None:
        self._unread: dict[int, News] = {}  # by serial, the longest unread first
        self._filled = asyncio.Event()

    def put(self, news: News) -> None:
        self._unread[news.serial] = news
        self._filled.set()

    def put_back(self, news: News) -> None:
        """Unless newer news has come meanwhile."""
        self.put(self._unread.get(news.serial, news))

    async def ready(self) -> None:
        await self._filled.wait()

    async def take(self) -> News:
        await self.ready()
        news = self._unread.pop(next(iter(self._unread)))
        if not self._unread:
            self._filled.clear()
        return news


class Feed:
    def __init__(self) -> None:
        self._mailboxes: dict[str | None, set[Mailbox]] = {}
        self._published: dict[str, tuple[int, float, bool]] = {}

    @contextmanager
    def subscribe(self, asset_id: str | None) -> Iterator[Mailbox]:
        """To one asset, or with None to all."""
        mailbox = Mailbox()
        self._mailboxes.setdefault(asset_id, set()).add(mailbox)
        try:
            yield mailbox
        finally:
            self._mailboxes[asset_id].remove(mailbox)
            if not self._mailboxes[asset_id]:
                del self._mailboxes[asset_id]

    def watched(self) -> set[str] | None:
        """The assets that have listeners; None if all have."""
        return None if None in self._mailboxes else set(filter(None, self._mailboxes))

    def is_watched(self, asset_id: str) -> bool:
        return asset_id in self._mailboxes or None in self._mailboxes

    def publish(self, news: News) -> bool:
        """False for old news, which is dropped: threads may finish out of their commits' order."""
        version = news.serial, math.inf, False
        if isinstance(news, Standing):
            version = news.serial, news.edition, news.is_silent
        if version <= self._published.get(news.id, (0, 0, False)):
            return False
        self._published[news.id] = version
        for topic in (news.id, None):
            for mailbox in self._mailboxes.get(topic, ()):
                mailbox.put(news)
        return True
