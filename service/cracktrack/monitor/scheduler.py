"""Runs advances and upkeep on threads, in this process."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Protocol

from cracktrack.monitor.advancing import advance
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.feed import Feed
from cracktrack.monitor.heap import trim_heap
from cracktrack.monitor.metrics import Metrics
from cracktrack.monitor.upkeep import settle
from cracktrack.store import Database, DatabaseError, assets
from cracktrack.store.assets import Standing

SWEEP_S = 2.0
_UPKEEP_DELAY_S = 0.002  # lets the reply out first, as both need the interpreter

logger = logging.getLogger(__name__)


class Advancer(Protocol):
    """What has a monitor's assets advanced, and brings the outcome to its feed."""

    backlog: int  # pending records of all assets, a few seconds ago at most

    def start(self) -> None: ...

    async def stop(self) -> None: ...

    def request(self, asset_id: str) -> None: ...


class Scheduler:
    """An asset has one slice queued or running at most, so the pool serves assets in turn.

    Backlogs queue outside the pool. However many there are, a fresh reading waits only for a
    running slice to end. Call the methods on the event loop.
    """

    def __init__(
        self, database: Database, cache: Cache, feed: Feed, metrics: Metrics, threads: int
    ) -> None:
        self._database, self._cache, self._feed, self._metrics = database, cache, feed, metrics
        self._pool = ThreadPoolExecutor(threads, "cracktrack-advance")
        self._upkeep = ThreadPoolExecutor(1, "cracktrack-upkeep")  # never in an advance's way
        self._backlog_turns = asyncio.Semaphore(threads)
        self._workers: dict[str, asyncio.Task[None]] = {}
        self._requested: set[str] = set()
        self._unsettled: set[str] = set()  # those that wait for upkeep
        self._sweeper: asyncio.Task[None] | None = None
        self.backlog = 0  # pending records of all assets, at the last sweep

    def start(self) -> None:
        self._sweeper = asyncio.create_task(self._sweep())

    async def stop(self) -> None:
        """Running slices commit. The rest is in the log, and resumes at the next start."""
        tasks = [task for task in (self._sweeper, *self._workers.values()) if task]
        self._sweeper = None
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        for pool in (self._pool, self._upkeep):
            await asyncio.to_thread(pool.shutdown, cancel_futures=True)

    def request(self, asset_id: str, *, is_backlog: bool = False) -> None:
        """See that an advance of this asset begins after now."""
        self._requested.add(asset_id)
        if self._sweeper and asset_id not in self._workers:
            self._workers[asset_id] = asyncio.create_task(self._work(asset_id, is_backlog))

    async def _work(self, asset_id: str, is_backlog: bool) -> None:
        loop = asyncio.get_running_loop()
        try:
            while asset_id in self._requested:
                async with self._backlog_turns if is_backlog else nullcontext():
                    self._requested.remove(asset_id)
                    standing = await loop.run_in_executor(self._pool, self._advance, asset_id)
                is_backlog = standing is not None and standing.due
                if standing:
                    self._follow_up(standing)
        except DatabaseError as error:
            logger.warning("Asset %r waits for the database: %s", asset_id, error)
        except Exception:
            logger.exception("Could not advance asset %r", asset_id)
        finally:
            del self._workers[asset_id]

    def _advance(self, asset_id: str) -> Standing | None:
        with self._metrics.advance_s.time():
            return advance(self._database, self._cache, asset_id)

    def _follow_up(self, standing: Standing) -> None:
        if self._feed.publish(standing):
            self._metrics.note_estimate(standing.estimate)
        if standing.fault:
            return
        if standing.due:
            self._requested.add(standing.id)
        elif (live := self._cache.latest(standing.serial)) and live.owes_move:
            asyncio.get_running_loop().call_later(_UPKEEP_DELAY_S, self._keep_up, standing.id)

    def _keep_up(self, asset_id: str) -> None:
        if self._sweeper and asset_id not in self._unsettled:
            self._unsettled.add(asset_id)
            self._upkeep.submit(self._settle, asset_id)

    def _settle(self, asset_id: str) -> None:
        self._unsettled.discard(asset_id)
        settle(self._database, self._cache, self._metrics, asset_id)

    async def _sweep(self) -> None:
        """Find the work that a crash, an outage or a process that has gone left undone."""
        is_first = True
        while True:
            try:
                for asset_id in await asyncio.to_thread(self._due, with_faults=is_first):
                    if asset_id not in self._workers:
                        self.request(asset_id, is_backlog=True)
                is_first = False
            except Exception as error:  # whatever it was, the next sweep must still happen
                logger.warning("Could not look for pending work: %s", error)
            await asyncio.to_thread(trim_heap)
            await asyncio.sleep(SWEEP_S)

    def _due(self, with_faults: bool) -> list[str]:
        with self._database.read() as connection:
            self.backlog = assets.backlog(connection).observations
            return assets.due(connection, with_faults=with_faults)
