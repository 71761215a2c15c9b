"""The periodic job that takes back what dead workers held, and finds work that has no job.

It has no lock of either kind: were its own worker to die, one would keep the next from running.
"""

import asyncio
import logging
from datetime import UTC, datetime, timedelta

from procrastinate import JobContext
from procrastinate.jobs import Status
from prometheus_client import Counter

from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster import errands, jobs
from cracktrack.monitor.cluster.failing import mark_if_persistent, retry_delay_s
from cracktrack.monitor.mending import mend
from cracktrack.store import Database, DatabaseError

TASK = "recover"
CRON = "* * * * * */5"  # the last field is seconds

PASSED_OVER_S = 10.0

_MOST_QUEUED = 2_000  # in a run; a restored fleet takes several

logger = logging.getLogger(__name__)


class Recovery:
    def __init__(self, database: Database, cache: Cache, recovered: Counter) -> None:
        self._database, self._cache, self._recovered = database, cache, recovered

    async def run_job(self, context: JobContext, timestamp: int) -> None:
        manager = context.app.job_manager
        for job in await manager.get_stalled_jobs(seconds_since_heartbeat=jobs.DEAD_AFTER_S):
            if job.task_name == TASK or (delay_s := retry_delay_s(job)) is None:
                await manager.finish_job(job, Status.FAILED, delete_job=True)
                continue
            logger.warning("Taking back %s from a worker that has gone", job.call_string)
            cause = "its worker died or lost the database"
            await asyncio.to_thread(mark_if_persistent, self._database, job, cause)
            await manager.retry_job(job, datetime.now(UTC) + timedelta(seconds=delay_s))
            self._recovered.inc()
        await asyncio.to_thread(self.sweep, with_faults=False)

    def sweep(self, *, with_faults: bool) -> None:
        """A restore leaves work with no job, and so does a service that ran with no cluster."""
        try:
            with self._database.write() as connection:
                errands.remove_abandoned(connection)
                if not with_faults:  # at a start, no worker has had its chance yet
                    jobs.release_passed_over(connection, PASSED_OVER_S)
                serials = jobs.forgotten(connection, with_faults=with_faults)
            for serial in serials if with_faults else serials[:_MOST_QUEUED]:
                self._queue(serial)
        except DatabaseError as error:
            logger.warning("Could not look for pending work: %s", error)

    def _queue(self, serial: int) -> None:
        if (standing := mend(self._database, self._cache, serial)) and standing.due:
            with self._database.write() as connection:
                if not jobs.of_asset(connection, serial):
                    jobs.queue_advance(connection, standing)
