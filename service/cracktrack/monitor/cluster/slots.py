"""A slot is a Procrastinate worker that runs one job at a time, and is started again if it ends.

One that runs several does not look at the queue when a job ends. So a reading that came just
before that, and was blocked by its asset's lock, would wait for the next poll.
"""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, LiteralString

from procrastinate import App, PsycopgConnector
from procrastinate.exceptions import ConnectorException
from prometheus_client import Counter
from psycopg import AsyncConnection
from psycopg_pool import AsyncConnectionPool

from cracktrack.monitor.cluster.jobs import DEAD_AFTER_S, HEARTBEAT_S, first_line

_RESTART_S = 1.0
_POOL_TIMEOUT_S = 5.0

logger = logging.getLogger(__name__)


def make_pool(conninfo: str) -> AsyncConnectionPool:
    """For all of a worker's slots. It soon gives up a connection, or its pauses would grow long."""
    return AsyncConnectionPool(
        conninfo,
        min_size=1,
        max_size=4,
        open=False,
        configure=_configure,
        timeout=_POOL_TIMEOUT_S,
        reconnect_timeout=_POOL_TIMEOUT_S,
    )


async def _configure(connection: AsyncConnection[Any]) -> None:
    """Commits must stay synchronous: a job whose end a crash undid would pass for a running one."""
    await connection.set_autocommit(True)


class _Connector(PsycopgConnector):
    """Procrastinate overlooks a failure to end a job, which would then hold its lock for ever."""

    def __init__(self) -> None:
        super().__init__()
        self.has_failed = asyncio.Event()

    async def execute_query_async(self, query: LiteralString, **arguments: Any) -> None:
        try:
            await super().execute_query_async(query, **arguments)
        except ConnectorException as error:
            # The slot's next run has another id, so what this one held counts as a dead worker's.
            logger.warning("Could not write to the queue: %s", first_line(error))
            self.has_failed.set()


class Slot:
    def __init__(
        self, queues: Sequence[str], *, poll_s: float, grace_s: float, listens: bool = False
    ) -> None:
        """At a stop, a job has `grace_s` to end before it is cancelled and queued again."""
        self._connector = _Connector()
        self.is_running = False
        self.app = App(
            connector=self._connector,
            worker_defaults={
                "queues": queues,
                "listen_notify": listens,
                "fetch_job_polling_interval": poll_s,
                "shutdown_graceful_timeout": grace_s,
                "delete_jobs": "always",
                "install_signal_handlers": False,
                "update_heartbeat_interval": HEARTBEAT_S,
                "stalled_worker_timeout": DEAD_AFTER_S,
            },
        )

    async def serve(
        self, pool: AsyncConnectionPool, stop: asyncio.Event, restarts: Counter
    ) -> None:
        await self.app.open_async(pool)
        while not stop.is_set():
            failure = await self._run_until(stop)
            if not stop.is_set():
                restarts.inc()
                logger.warning("A slot starts again: %s", failure or "it lost the database")
                with suppress(TimeoutError):
                    await asyncio.wait_for(stop.wait(), _RESTART_S)

    async def _run_until(self, stop: asyncio.Event) -> str | None:
        self._connector.has_failed.clear()
        run = asyncio.create_task(self.app.run_worker_async())
        ends = [asyncio.create_task(each.wait()) for each in (stop, self._connector.has_failed)]
        self.is_running = True
        try:
            await asyncio.wait([run, *ends], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self.is_running = False
            for task in (run, *ends):
                task.cancel()  # which Procrastinate takes for a request to drain
        (outcome,) = await asyncio.gather(run, return_exceptions=True)
        return first_line(outcome) if isinstance(outcome, Exception) else None
