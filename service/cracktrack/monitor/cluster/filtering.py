"""The job that advances an asset, and the moves that a worker makes when it has none."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
from procrastinate import JobContext
from psycopg_pool import AsyncConnectionPool

from cracktrack.monitor.advancing import advance
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster import jobs
from cracktrack.monitor.cluster.failing import mark_if_persistent
from cracktrack.monitor.cluster.news import CHANNEL, payload_of
from cracktrack.monitor.cluster.queues import Queue, queue_for
from cracktrack.monitor.feed import Feed
from cracktrack.monitor.heap import trim_heap
from cracktrack.monitor.metrics import WorkMetrics
from cracktrack.monitor.upkeep import settle
from cracktrack.store import Database, assets
from cracktrack.store.assets import Standing

# After this an asset goes to the back of the queue, and likely to a worker that has to load it.
TURNS_S = {Queue.LIVE: 0.25, Queue.REPLAY: 2.0}

_IDLE_S = 0.02  # longer than the gap between the jobs of a busy worker
_TRIM_S = 2.0

logger = logging.getLogger(__name__)


class Filterer:
    """Call the methods on the event loop."""

    def __init__(
        self,
        database: Database,
        pool: AsyncConnectionPool,
        cache: Cache,
        metrics: WorkMetrics,
        threads: int,
    ) -> None:
        self._database, self._pool, self._cache, self._metrics = database, pool, cache, metrics
        self._threads = ThreadPoolExecutor(threads + 1, "cracktrack-advance")  # and for upkeep
        self._slices_began: dict[object, float] = {}
        self._busy_at = 0.0
        self._told = Feed()  # it has no listeners, but knows old news
        self._unsettled: dict[str, None] = {}  # the latest last
        self._has_unsettled = asyncio.Event()
        self.is_draining = False

    @property
    def longest_slice_s(self) -> float:
        """Of those that are running."""
        now = time.monotonic()
        return now - min(self._slices_began.values(), default=now)

    def close(self) -> None:
        self._threads.shutdown()

    async def run_job(self, context: JobContext, asset_id: str, serial: int) -> None:
        queue = Queue(context.job.queue.partition("/")[0])
        try:
            await self._take_turn(queue, asset_id)
        except Exception as error:
            cause = f"{type(error).__name__}; a worker's log has the details"
            await asyncio.to_thread(mark_if_persistent, self._database, context.job, cause)
            raise

    async def keep_up(self) -> None:
        """Runs until it is cancelled. Another worker may get the next reading, so no job waits."""
        while True:
            await self._has_unsettled.wait()
            while self._unsettled and not self.is_draining:
                await asyncio.sleep(_IDLE_S)
                if not self._slices_began and time.monotonic() > self._busy_at + _IDLE_S:
                    await self._settle(self._unsettled.popitem()[0])
            self._has_unsettled.clear()

    async def trim(self) -> None:
        """Runs until it is cancelled."""
        while True:
            await asyncio.sleep(_TRIM_S)
            await asyncio.to_thread(trim_heap)

    async def _take_turn(self, queue: Queue, asset_id: str) -> None:
        ends_at, failed_with = time.monotonic() + TURNS_S[queue], None
        while (standing := await self._slice(asset_id)) and standing.due:
            if standing.fault:
                # A record that came during the slice has queued no job, and may be the cure.
                if standing.received == failed_with:
                    return
                failed_with = standing.received
            elif self.is_draining or time.monotonic() > ends_at or queue_for(standing) != queue:
                await asyncio.to_thread(self._hand_on, standing.serial)
                return
        if standing and (live := self._cache.latest(standing.serial)) and live.owes_move:
            self._unsettled[asset_id] = None
            self._has_unsettled.set()

    async def _slice(self, asset_id: str) -> Standing | None:
        self._slices_began[this := object()] = time.monotonic()
        try:
            with self._metrics.advance_s.time():
                standing = await asyncio.get_running_loop().run_in_executor(
                    self._threads, advance, self._database, self._cache, asset_id
                )
        finally:
            del self._slices_began[this]
            self._busy_at = time.monotonic()
        if standing and standing.edition == standing.revision and self._told.publish(standing):
            self._metrics.note_estimate(standing.estimate)
            await self._announce(standing)
        return standing

    async def _announce(self, standing: Standing) -> None:
        """After the commit: PostgreSQL lets one transaction that notifies sync at a time."""
        try:
            async with self._pool.connection() as connection:
                await connection.execute(
                    "SELECT pg_notify(%s, %s)", (CHANNEL, payload_of(standing))
                )
        except psycopg.Error as error:  # the replicas will find it by themselves
            logger.warning("Could not announce an estimate: %s", jobs.first_line(error))

    def _hand_on(self, serial: int) -> None:
        with self._database.write() as connection:
            if (standing := assets.lock(connection, serial)) and standing.due:
                jobs.queue_advance(connection, standing)

    async def _settle(self, asset_id: str) -> None:
        arguments = self._database, self._cache, self._metrics, asset_id
        await asyncio.get_running_loop().run_in_executor(self._threads, settle, *arguments)
