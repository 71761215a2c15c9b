"""The threads that requests run on."""

import asyncio
import threading
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial
from typing import Protocol, TypeVar, TypeVarTuple

from sqlalchemy import Connection

from cracktrack.monitor.errors import OverloadError
from cracktrack.monitor.learning import LearningNeededError

ResultT = TypeVar("ResultT")
Arguments = TypeVarTuple("Arguments")

MOST_WAITING = 512  # reads, and as many writes
MOST_OF_AN_ASSET = 128  # of those writes
LONGEST_QUEUEING_S = 10.0

_REQUEST_THREADS = 8  # for reads, and as many for writes


class Look(Protocol):
    """Runs a query in one view of the database, on a thread that no request can hold up."""

    async def __call__(self, query: Callable[[Connection], ResultT]) -> ResultT: ...


class _Turns:
    """An asset's writes wait for each other here, where they hold no thread."""

    def __init__(self) -> None:
        self._locks: dict[str, asyncio.Lock] = {}
        self._waiting = Counter[str]()

    @asynccontextmanager
    async def of(self, asset_id: str | None) -> AsyncIterator[None]:
        if asset_id is None:
            yield
            return
        if self._waiting[asset_id] >= MOST_OF_AN_ASSET:
            raise OverloadError(f"{MOST_OF_AN_ASSET} requests are waiting to write to this asset")
        self._waiting[asset_id] += 1
        try:
            async with self._locks.setdefault(asset_id, asyncio.Lock()):
                yield
        finally:
            self._waiting[asset_id] -= 1
            if not self._waiting[asset_id]:
                del self._waiting[asset_id], self._locks[asset_id]


class Pools:
    """They are apart, so that a queue for a lock or for learning keeps nothing else waiting."""

    def __init__(self) -> None:
        self._readers = ThreadPoolExecutor(_REQUEST_THREADS, "cracktrack-read")
        self._writers = ThreadPoolExecutor(_REQUEST_THREADS, "cracktrack-write")
        self._watchers = ThreadPoolExecutor(2, "cracktrack-watch")
        self._turn_to_learn = asyncio.Lock()
        self._waiting = Counter[ThreadPoolExecutor]()
        self._turns = _Turns()

    async def read(
        self, function: Callable[[*Arguments], ResultT], *arguments: *Arguments
    ) -> ResultT:
        return await self._run(self._readers, lambda: function(*arguments))

    async def write(
        self, function: Callable[[*Arguments], ResultT], *arguments: *Arguments
    ) -> ResultT:
        return await self._run(self._writers, lambda: function(*arguments))

    async def write_to(self, asset_id: str, change: Callable[[], ResultT]) -> ResultT:
        """One at a time, so that no asset takes all the threads."""
        return await self._run(self._writers, change, asset_id)

    async def watch(self, work: Callable[[], ResultT]) -> ResultT:
        """For the monitor's own reads."""
        return await asyncio.get_running_loop().run_in_executor(self._watchers, work)

    async def write_or_learn(self, change: Callable[[bool], ResultT]) -> ResultT:
        """`change` is told whether it may learn. Only one that has to waits for the learner."""
        try:
            return await self.write(change, False)
        except LearningNeededError:
            pass
        async with self._turn_to_learn:
            return await asyncio.wrap_future(on_a_daemon(partial(change, True)))

    async def _run(
        self, pool: ThreadPoolExecutor, work: Callable[[], ResultT], asset_id: str | None = None
    ) -> ResultT:
        if self._waiting[pool] >= MOST_WAITING:
            raise OverloadError(f"{MOST_WAITING} requests are waiting for the database")
        self._waiting[pool] += 1
        timely = partial(_unless_stale, time.monotonic() + LONGEST_QUEUEING_S, work)
        try:
            async with self._turns.of(asset_id):
                return await asyncio.get_running_loop().run_in_executor(pool, timely)
        finally:
            self._waiting[pool] -= 1

    async def shut_down(self) -> None:
        for pool in (self._readers, self._writers, self._watchers):
            await asyncio.to_thread(pool.shutdown)


def _unless_stale(stale_at: float, work: Callable[[], ResultT]) -> ResultT:
    """Or each request in a queue would wait out the timeouts of all that are ahead of it."""
    if time.monotonic() > stale_at:
        raise OverloadError(f"this request has waited {LONGEST_QUEUEING_S:g} s for the database")
    return work()


def on_a_daemon(work: Callable[[], ResultT]) -> Future[ResultT]:
    """For work that can take minutes and commits all or nothing: an exit need not wait for it."""
    future = Future[ResultT]()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="cracktrack-long", daemon=True).start()
    return future
