"""A worker: a few slots for each queue, on one cache of filter states."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from typing import Any

from procrastinate import JobContext
from prometheus_client import Counter
from threadpoolctl import threadpool_limits

from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster import jobs, recovery, schema
from cracktrack.monitor.cluster.answering import Answerer
from cracktrack.monitor.cluster.failing import Retry
from cracktrack.monitor.cluster.filtering import Filterer
from cracktrack.monitor.cluster.queues import RECOVERY, WHOLE, Queue, Share
from cracktrack.monitor.cluster.slots import Slot, make_pool
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits
from cracktrack.monitor.metrics import WorkMetrics
from cracktrack.store import Database, DatabaseError

STUCK_AFTER_S = 600.0

_DRAIN_S = 20.0  # in all; only an outage takes that long
_SLICE_GRACE_S, _ERRAND_GRACE_S = 10.0, 1.0

_Task = Callable[..., Awaitable[None]]


@dataclass(frozen=True, kw_only=True)
class WorkerSettings:
    queues: Collection[Queue] = tuple(Queue)
    share: Share = WHOLE
    threads: int = 2  # slots of the live queue
    analysis_workers: int = 1
    cached_assets: int = 2_000
    limits: Limits = DEFAULT_LIMITS


class Worker:
    """It runs once. Raises `DatabaseError` if the queue cannot be set up."""

    def __init__(self, database: Database, settings: WorkerSettings) -> None:
        schema.join(database)
        self._database, self._settings = database, settings
        self.cache = cache = Cache(settings.cached_assets, settings.limits)
        metrics = WorkMetrics(cache)
        self.registry = registry = metrics.registry
        self._jobs_run = Counter(
            "cracktrack_jobs_run", "Attempts at jobs.", ["queue", "outcome"], registry=registry
        )
        self._restarts = Counter(
            "cracktrack_worker_reconnects", "Slots that were started again.", registry=registry
        )
        recovered = Counter(
            "cracktrack_jobs_recovered", "Jobs taken back from dead workers.", registry=registry
        )
        self._pool = make_pool(database.conninfo)
        self._filterer = Filterer(database, self._pool, cache, metrics, settings.threads + 1)
        self._answerer = Answerer(database, cache)
        self._recovery = recovery.Recovery(database, cache, recovered)
        self._stop = asyncio.Event()
        counts = {Queue.LIVE: settings.threads, Queue.ANALYSIS: settings.analysis_workers}
        self._slots = [
            *(self._slot(queue) for queue in settings.queues for _ in range(counts.get(queue, 1))),
            self._recovery_slot(),
        ]

    async def run(self) -> None:
        """On an event loop of its own, until `stop`. It outlasts any outage of the database."""
        with threadpool_limits(1):
            await self._pool.open()
            sweep = asyncio.to_thread(self._recovery.sweep, with_faults=True)
            chores = asyncio.gather(sweep, self._filterer.keep_up(), self._filterer.trim())
            slots = asyncio.gather(
                *(slot.serve(self._pool, self._stop, self._restarts) for slot in self._slots)
            )
            try:
                await self._stop.wait()
                await asyncio.wait([slots], timeout=_DRAIN_S)
            finally:
                chores.cancel()
                slots.cancel()
                await asyncio.gather(chores, slots, return_exceptions=True)
                await self._pool.close(timeout=1)
                await asyncio.to_thread(self._filterer.close)
                await asyncio.get_running_loop().shutdown_default_executor()
                self.cache.close()
                self._database.close()

    def stop(self) -> None:
        """Take no new job, commit the running slices, and hand the rest back."""
        self._filterer.is_draining = True
        self._stop.set()

    async def trouble(self) -> str | None:
        """What a restart would cure."""
        if self._filterer.longest_slice_s > STUCK_AFTER_S:
            return f"an update has been running for over {STUCK_AFTER_S:g} s"
        return None

    async def hindrance(self) -> str | None:
        """Why it takes no jobs just now."""
        if self._stop.is_set():
            return "the worker is stopping"
        try:
            await asyncio.to_thread(self._ask_the_database)
        except DatabaseError:
            return "the database is unavailable"
        return None if all(slot.is_running for slot in self._slots) else "a slot is starting"

    def _ask_the_database(self) -> None:
        with self._database.read() as connection:
            jobs.live_slots(connection)

    def _slot(self, queue: Queue) -> Slot:
        """Only the live queue is worth a connection that listens. Polls cover what that misses."""
        names = self._settings.share.names(queue)
        if queue in (Queue.LIVE, Queue.REPLAY):
            slot = Slot(names, poll_s=0.25, grace_s=_SLICE_GRACE_S, listens=queue is Queue.LIVE)
            name, task = jobs.ADVANCE, self._counted(queue, self._filterer.run_job)
        else:
            slot = Slot(names, poll_s=0.5, grace_s=_ERRAND_GRACE_S)
            name, task = jobs.ERRAND, self._counted(queue, self._answerer.run_job)
        slot.app.task(name=name, pass_context=True, retry=Retry())(task)
        return slot

    def _recovery_slot(self) -> Slot:
        slot = Slot([RECOVERY], poll_s=1.0, grace_s=_ERRAND_GRACE_S)

        @slot.app.periodic(cron=recovery.CRON)
        @slot.app.task(name=recovery.TASK, queue=RECOVERY, pass_context=True)
        async def recover(context: JobContext, timestamp: int) -> None:
            await self._recovery.run_job(context, timestamp)

        return slot

    def _counted(self, queue: Queue, task: _Task) -> _Task:
        done, failed = (self._jobs_run.labels(queue, each) for each in ("done", "failed"))

        async def run_job(context: JobContext, **arguments: Any) -> None:
            with failed.count_exceptions():
                await task(context, **arguments)
            done.inc()

        return run_job
