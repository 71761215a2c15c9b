"""The monitor as a server uses it: every blocking step is taken off the event loop."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection
from threadpoolctl import threadpool_limits

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.defining import Defined, define
from cracktrack.monitor.errors import RebuildingError, UnknownAssetError
from cracktrack.monitor.feed import Deletion, Feed, Mailbox
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.mending import mark_for_rebuild, mend
from cracktrack.monitor.metrics import Metrics
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.monitor.pools import Pools
from cracktrack.monitor.recording import Receipt, record
from cracktrack.monitor.retracting import RetractionRequest, retract
from cracktrack.monitor.scheduler import Advancer, Scheduler
from cracktrack.monitor.silence import watch_for_silence
from cracktrack.monitor.waiting import until_covered, until_renewed
from cracktrack.monitor.warming import warm_up
from cracktrack.store import Database, DatabaseError, assets, log
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor
from cracktrack.store.errors import DamagedRowError

ResultT = TypeVar("ResultT")

_REBUILD_WAIT_S = 5.0


class Monitor:
    """A `deadline` is a time on the event loop's clock. It bounds a wait, never the work."""

    peers: Peers = ALONE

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
        self._scheduler: Advancer = self._advancer(threads)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Resumes pending work. A monitor runs once."""
        # The arrays are too small to gain from BLAS threads, which would spin on the other cores.
        with threadpool_limits(1):
            self._scheduler.start()
            watcher = asyncio.create_task(watch_for_silence(self._look, self.feed))
            try:
                yield
            finally:
                watcher.cancel()
                await self._scheduler.stop()
                await self.pools.shut_down()
                self.cache.close()
                self.database.close()

    def warm_up(self, definition: object, rows: Sequence[object]) -> None:
        warm_up(self.cache, definition, rows)

    async def define(self, asset_id: str, document: object, *, may_replace: bool) -> Defined:
        arguments = self.database, self.cache, asset_id, document, may_replace
        change = partial(define, *arguments, peers=self.peers)
        defined = await self._mending(partial(self.pools.write_or_learn, change))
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

    async def observe(
        self, asset_id: str, rows: Sequence[object], deadline: float, limits: Limits | None = None
    ) -> Receipt:
        """Commit the rows, then wait for an estimate that includes them."""
        with self.feed.subscribe(asset_id) as mailbox:
            arguments = self.database, self.cache, asset_id, rows, limits or self.limits
            change = partial(record, *arguments, self._scheduler.backlog, self.peers)
            receipt = await self._mending(partial(self.pools.write_to, asset_id, change))
            standing = await self._catch_up(mailbox, receipt.standing, receipt.reach, deadline)
        receipt = receipt._replace(standing=standing)
        for verdict, count in Counter(result.verdict for result in receipt.results).items():
            self.metrics.rows.labels(verdict).inc(count)
        self.metrics.budget_misses.inc(not receipt.is_included)
        return receipt

    async def retract(self, asset_id: str, request: RetractionRequest, deadline: float) -> Receipt:
        """Commit the retraction, then wait for an estimate that is rid of the record."""
        with self.feed.subscribe(asset_id) as mailbox:
            change = partial(retract, self.database, self.cache, asset_id, request, self.peers)
            receipt = await self._mending(partial(self.pools.write_to, asset_id, change))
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
        return await self._mending(partial(self.pools.read, self._in_one_view, query))

    async def read_asset(
        self, asset_id: str, query: Callable[[Connection, Standing], ResultT]
    ) -> ResultT:
        def of_the_asset(connection: Connection) -> ResultT:
            if (standing := assets.find(connection, asset_id)) is None:
                raise UnknownAssetError(asset_id)
            return query(connection, standing)

        return await self.read(of_the_asset)

    def _advancer(self, threads: int) -> Advancer:
        return Scheduler(self.database, self.cache, self.feed, self.metrics, threads)

    async def _look(self, query: Callable[[Connection], ResultT]) -> ResultT:
        return await self._mending(partial(self.pools.watch, partial(self._in_one_view, query)))

    def _in_one_view(self, query: Callable[[Connection], ResultT]) -> ResultT:
        with self.database.read() as connection:
            return query(connection)

    async def _mending(self, attempt: Callable[[], Awaitable[ResultT]]) -> ResultT:
        """An attempt that meets a damaged row has changed nothing, and is made again."""
        while True:
            try:
                return await attempt()
            except DamagedRowError as damage:
                arguments = self.database, self.cache, damage.serial, self.peers
            if standing := await self.pools.write(mend, *arguments):
                self.feed.publish(standing)
                self._scheduler.request(standing.id)

    async def _catch_up(
        self, mailbox: Mailbox, standing: Standing, reach: Cursor, deadline: float
    ) -> Standing:
        if standing.cursor.covers(reach):
            return standing
        self._scheduler.request(standing.id)
        return await until_covered(mailbox, standing, reach, deadline)

    async def _rebuild(self, mailbox: Mailbox, standing: Standing) -> None:
        await self.pools.write(
            mark_for_rebuild, self.database, self.cache, standing.serial, self.peers
        )
        self._scheduler.request(standing.id)
        await until_renewed(mailbox, standing, asyncio.get_running_loop().time() + _REBUILD_WAIT_S)

    def _shown_state(
        self, connection: Connection, standing: Standing
    ) -> tuple[LiveState | None, Standing]:
        return self.cache.shown(connection, standing), standing

    def _remove(self, asset_id: str) -> int | None:
        with self.database.write() as connection:
            if (serial := assets.remove(connection, asset_id)) is not None:
                self.peers.announce(connection, Deletion(asset_id, serial))
        return serial


def _with_reach(connection: Connection, standing: Standing) -> tuple[Standing, Cursor]:
    return standing, log.end(connection, standing) if standing.pending else standing.cursor
