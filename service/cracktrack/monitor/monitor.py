"""The monitor as a server uses it: every blocking step is taken off the event loop."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection
from threadpoolctl import threadpool_limits

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.defining import Defined, define
from cracktrack.monitor.errors import RebuildingError, UnknownAssetError
from cracktrack.monitor.feed import Deletion, Feed, Mailbox, News
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.metrics import Metrics
from cracktrack.monitor.pools import Pools
from cracktrack.monitor.recording import Receipt, record
from cracktrack.monitor.retracting import RetractionRequest, retract
from cracktrack.monitor.scheduler import Scheduler
from cracktrack.monitor.silence import watch_for_silence
from cracktrack.store import Database, DatabaseError, assets, log
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor

ResultT = TypeVar("ResultT")

_REBUILD_WAIT_S = 5.0


class Monitor:
    """A `deadline` is a time on the event loop's clock. It bounds a wait, never the work."""

    def __init__(
        self,
        database: Database,
        *,
        threads: int,
        cached_assets: int,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        self.limits = limits
        self.feed = Feed()
        self.pools = Pools()
        self.database = database
        self.cache = Cache(cached_assets, limits)
        self.metrics = Metrics(self.cache)
        self._scheduler = Scheduler(database, self.cache, self.feed, self.metrics, threads)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Resumes pending work. A monitor runs once."""
        # The arrays are too small to gain from BLAS threads, which would spin on the other cores.
        with threadpool_limits(1):
            self._scheduler.start()
            watcher = asyncio.create_task(watch_for_silence(self.database, self.feed))
            try:
                yield
            finally:
                watcher.cancel()
                await self._scheduler.stop()
                await self.pools.shut_down()
                self.cache.close()
                self.database.close()

    def warm_up(self, definition: object, rows: Sequence[object]) -> None:
        """Track an asset that is never stored, so that no request pays for what loads lazily."""
        model = tracking.build_model(tracking.parse_asset(definition))
        self.cache.keep_bundle(model)
        state = tracking.initial_state(model)
        for row in rows:
            state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
        tracking.estimate(model, state, "warm-up")

    async def define(self, asset_id: str, document: object, *, may_replace: bool) -> Defined:
        arguments = self.database, self.cache, asset_id, document, may_replace
        defined = await self.pools.write_or_learn(partial(define, *arguments))
        if defined.outcome != "unchanged":
            self.feed.publish(defined.standing)
        if defined.standing.due:
            self._scheduler.request(asset_id)
        return defined

    async def delete(self, asset_id: str) -> None:
        if (serial := await self.pools.write(self._remove, asset_id)) is None:
            raise UnknownAssetError(asset_id)
        self.cache.forget(serial)
        self.feed.publish(Deletion(asset_id, serial))

    async def observe(self, asset_id: str, rows: Sequence[object], deadline: float) -> Receipt:
        """Commit the rows, then wait for an estimate that includes them."""
        with self.feed.subscribe(asset_id) as mailbox:
            arguments = self.database, self.cache, asset_id, rows, self.limits
            receipt = await self.pools.write(record, *arguments, self._scheduler.backlog)
            standing = await self._catch_up(mailbox, receipt.standing, receipt.reach, deadline)
        receipt = receipt._replace(standing=standing)
        for verdict, count in Counter(result.verdict for result in receipt.results).items():
            self.metrics.rows.labels(verdict).inc(count)
        self.metrics.budget_misses.inc(not receipt.is_included)
        return receipt

    async def retract(self, asset_id: str, request: RetractionRequest, deadline: float) -> Receipt:
        """Commit the retraction, then wait for an estimate that is rid of the record."""
        with self.feed.subscribe(asset_id) as mailbox:
            receipt = await self.pools.write(retract, self.database, self.cache, asset_id, request)
            standing = await self._catch_up(mailbox, receipt.standing, receipt.reach, deadline)
        return receipt._replace(standing=standing)

    async def standing(self, asset_id: str, deadline: float = 0.0) -> Standing:
        """Wait for an estimate that includes all that is stored now."""
        with self.feed.subscribe(asset_id) as mailbox:
            standing, reach = await self.read_asset(asset_id, _with_reach)
            if deadline <= asyncio.get_running_loop().time():
                return standing
            return await self._catch_up(mailbox, standing, reach, deadline)

    async def inspect(
        self, asset_id: str, view: Callable[[LiveState, Standing], ResultT]
    ) -> ResultT:
        """Compute something from the filter state behind the current estimate."""
        with self.feed.subscribe(asset_id) as mailbox:
            live, standing = await self.read_asset(asset_id, self._shown_state)
            if live is None:
                await self._rebuild(mailbox, standing)
                live, standing = await self.read_asset(asset_id, self._shown_state)
        if live is None:
            raise RebuildingError(asset_id)
        return await self.pools.read(view, live, standing)

    async def model(self, asset_id: str) -> tracking.AssetModel:
        return await self.read_asset(asset_id, self.cache.model)

    async def measure_backlog(self) -> None:
        with suppress(DatabaseError):  # in an outage the other metrics matter all the more
            self.metrics.note(await self.read(assets.backlog), await self.read(assets.count_silent))

    async def read(self, query: Callable[[Connection], ResultT]) -> ResultT:
        def in_one_view() -> ResultT:
            with self.database.read() as connection:
                return query(connection)

        return await self.pools.read(in_one_view)

    async def read_asset(
        self, asset_id: str, query: Callable[[Connection, Standing], ResultT]
    ) -> ResultT:
        def of_the_asset(connection: Connection) -> ResultT:
            if (standing := assets.find(connection, asset_id)) is None:
                raise UnknownAssetError(asset_id)
            return query(connection, standing)

        return await self.read(of_the_asset)

    async def _catch_up(
        self, mailbox: Mailbox, standing: Standing, reach: Cursor, deadline: float
    ) -> Standing:
        """The first standing to cover `reach` or to fail at it, or else the last by the deadline.

        The mailbox must be older than the standing, so that nothing falls between the two.
        """
        if standing.cursor.covers(reach):
            return standing
        self._scheduler.request(standing.id)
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

    async def _rebuild(self, mailbox: Mailbox, standing: Standing) -> None:
        """An advance finds the state unreadable too, and replays the log from an earlier one."""
        await self.pools.write(self._mark_due, standing.serial)
        self._scheduler.request(standing.id)
        with suppress(TimeoutError):
            async with asyncio.timeout(_REBUILD_WAIT_S):
                news: News = standing
                while isinstance(news, Standing) and news.edition == standing.edition:
                    news = await mailbox.take()

    def _shown_state(
        self, connection: Connection, standing: Standing
    ) -> tuple[LiveState | None, Standing]:
        return self.cache.shown(connection, standing), standing

    def _mark_due(self, serial: int) -> None:
        with self.database.write() as connection:
            if standing := assets.lock(connection, serial):
                assets.save(connection, replace(standing, due=True))

    def _remove(self, asset_id: str) -> int | None:
        with self.database.write() as connection:
            return assets.remove(connection, asset_id)


def _with_reach(connection: Connection, standing: Standing) -> tuple[Standing, Cursor]:
    return standing, log.end(connection, standing) if standing.pending else standing.cursor
