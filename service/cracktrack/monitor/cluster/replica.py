"""A monitor that stores and answers, and leaves all filtering, learning and analysis to workers."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress

from prometheus_client import Gauge
from sqlalchemy import Connection, func, select

from cracktrack.analysis.job import Job, Outcome
from cracktrack.monitor.cluster import errands, jobs, letters, schema
from cracktrack.monitor.cluster.news import CHANNEL, Follower, payload_of
from cracktrack.monitor.cluster.queues import Queue
from cracktrack.monitor.feed import Mailbox, News
from cracktrack.monitor.learning import Learned
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits
from cracktrack.monitor.monitor import Monitor
from cracktrack.monitor.peers import Peers
from cracktrack.store import Database, DatabaseError
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor
from cracktrack.tracking import AssetModel


class Workers(Peers):
    loop: asyncio.AbstractEventLoop  # the replica's, once it runs

    def __init__(self, database: Database) -> None:
        self._database = database

    def hand_over(
        self, connection: Connection, old: Standing, new: Standing, *, may_cure: bool = False
    ) -> None:
        """An asset that was due has a job, which ends only once it is not, or at a fault."""
        if may_cure:
            jobs.forgive(connection, new.serial)
        if not new.due or (old.due and not old.fault):
            return
        if old.fault:
            queued = jobs.of_asset(connection, new.serial)
            delayed = [job for job, state in queued.items() if state == "delayed"]
            for job in delayed if may_cure else ():
                jobs.cancel(connection, job)
            if "waiting" in queued.values() or (delayed and not may_cure):
                return
        jobs.queue_advance(connection, new)

    def announce(self, connection: Connection, news: News) -> None:
        connection.execute(select(func.pg_notify(CHANNEL, payload_of(news))))

    def learn(self, template: AssetModel, documents: Mapping[str, str]) -> Learned:
        question = letters.ask_to_learn(template, documents)
        errand = errands.run(self._database, Queue.LEARNING, question, template.bundle)
        answer = asyncio.run_coroutine_threadsafe(errand, self.loop).result()
        return letters.learned_in(answer, documents)

    async def analyze(self, job: Job, limit_s: float) -> Outcome:
        question = await asyncio.to_thread(letters.ask_to_analyze, job, limit_s)
        answer = await errands.run(self._database, Queue.ANALYSIS, question, None)
        return await asyncio.to_thread(letters.outcome_in, answer, limit_s)


class Replica(Monitor):
    """It takes the place of a `Monitor`. Raises `DatabaseError` if the queue cannot be set up."""

    peers: Workers
    _scheduler: Follower

    def __init__(
        self,
        database: Database,
        *,
        threads: int,
        cached_assets: int,
        limits: Limits = DEFAULT_LIMITS,
    ) -> None:
        schema.join(database)
        super().__init__(database, threads=threads, cached_assets=cached_assets, limits=limits)
        self.peers = Workers(database)
        registry = self.metrics.registry
        self._jobs = Gauge(
            "cracktrack_jobs", "Jobs in the queues.", ["queue", "state"], registry=registry
        )
        self._wait_s = Gauge(
            "cracktrack_job_wait_seconds",
            "Of the oldest job that waits.",
            ["queue"],
            registry=registry,
        )
        self._slots = Gauge(
            "cracktrack_worker_slots", "Workers' slots with a fresh heartbeat.", registry=registry
        )

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.peers.loop = asyncio.get_running_loop()
        await self._scheduler.take_stock()
        async with super().running():
            yield

    async def measure_backlog(self) -> None:
        await super().measure_backlog()
        with suppress(DatabaseError):
            self._slots.set(await self.read(jobs.live_slots))
            found = {(each.queue, each.state): each for each in await self.read(jobs.tally)}
            for queue in Queue:
                for state in ("running", "delayed", "waiting"):
                    tally = found.get((queue, state), jobs.Tally(queue, state, 0, 0))
                    self._jobs.labels(queue, state).set(tally.jobs)
                self._wait_s.labels(queue).set(tally.oldest_s)

    def _advancer(self, threads: int) -> Follower:
        return Follower(self.database.conninfo, self._look, self.feed)

    async def _catch_up(
        self, mailbox: Mailbox, standing: Standing, reach: Cursor, deadline: float
    ) -> Standing:
        """A failing asset that no worker is about to try again has nothing to wait for."""
        if standing.fault and not standing.cursor.covers(reach):
            with suppress(DatabaseError):  # what was stored must still be acknowledged
                stuck = await self.read_asset(standing.id, _if_stuck)
                if stuck and stuck.serial == standing.serial:
                    return stuck
        return await super()._catch_up(mailbox, standing, reach, deadline)


def _if_stuck(connection: Connection, standing: Standing) -> Standing | None:
    states = set(jobs.of_asset(connection, standing.serial).values())
    return standing if states <= {"delayed"} else None
