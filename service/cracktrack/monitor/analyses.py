"""Whole-history analyses of stored assets. They only read, and compute in other processes."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from cracktrack.analysis.job import Job
from cracktrack.analysis.methods import AnalysisResult, AnalysisSettings
from cracktrack.monitor.errors import TooManyAnalysesError
from cracktrack.monitor.monitor import Monitor
from cracktrack.store import log
from cracktrack.store.assets import Standing
from cracktrack.tracking import Fault, InvalidInputError
from cracktrack.tracking.results import Notice


class Analyzed(NamedTuple):
    result: AnalysisResult
    used: int
    set_aside: int
    pending: int


class Analyses:
    """Call it on the event loop. `queue` more may wait for one of the `workers`."""

    def __init__(self, monitor: Monitor, *, workers: int, queue: int, limit_s: float) -> None:
        self._monitor, self._limit_s = monitor, limit_s
        self._workers = asyncio.Semaphore(workers)
        self._capacity, self._admitted = workers + queue, 0

    async def run(self, asset_id: str, settings: AnalysisSettings) -> Analyzed:
        """The records are read when its turn comes, so that a queue holds none in memory."""
        async with self._turn():
            job, sorted_out = await self._monitor.read_asset(asset_id, partial(self._job, settings))
            outcome = await self._monitor.peers.analyze(job, self._limit_s)
        if isinstance(outcome, tuple):
            raise InvalidInputError([*outcome, *_left_out(sorted_out)])
        result = outcome.model_copy(update={"warnings": [*outcome.warnings, *_notices(sorted_out)]})
        return Analyzed(result, len(job.records), sorted_out.set_aside, sorted_out.pending)

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        if self._admitted >= self._capacity:
            raise TooManyAnalysesError(self._capacity)
        self._admitted += 1
        try:
            async with self._workers:
                yield
        finally:
            self._admitted -= 1

    def _job(
        self, settings: AnalysisSettings, connection: Connection, standing: Standing
    ) -> tuple[Job, log.SortedOut]:
        model = self._monitor.cache.model(connection, standing)
        files = dict(model.bundle.files) if model.bundle else None
        records = log.sorted_out(connection, standing)
        now_cycles = standing.estimate.cycles
        job = Job(
            model.definition, files, model.fleet_prior, records.believed, now_cycles, settings
        )
        return job, records


def _notices(records: log.SortedOut) -> Iterator[Notice]:
    if records.set_aside:
        message = f"Records that the filter has set aside, left out: {records.set_aside:,}."
        yield Notice(code="records_set_aside", message=message)
    if records.has_restarted:
        yield Notice(
            code="estimate_restarted",
            message="The live estimate has started over, as no one crack explains all the "
            "readings. This analysis takes those from before and after as one crack's.",
        )


def _left_out(records: log.SortedOut) -> list[Fault]:
    """Or "too few readings" would puzzle a client that has just sent many."""
    counts = {
        "still pending, which ?wait= waits for": records.pending,
        "set aside by the filter": records.set_aside,
    }
    return [Fault("", f"left out {count:,} {why}") for why, count in counts.items() if count]
