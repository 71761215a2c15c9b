"""The job that does an errand, in a child process."""

import asyncio
from contextlib import suppress
from functools import partial

from procrastinate import JobContext

from cracktrack.analysis.job import Job
from cracktrack.monitor.analysis_process import run_apart
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster import errands, letters
from cracktrack.monitor.cluster.learner import Lesson, learn_apart
from cracktrack.monitor.cluster.queues import Queue
from cracktrack.monitor.errors import AnalysisDiedError
from cracktrack.store import Database, DatabaseError

_WATCH_S = 0.5


class Answerer:
    def __init__(self, database: Database, cache: Cache) -> None:
        self._database, self._cache = database, cache

    async def run_job(self, context: JobContext, errand: int) -> None:
        """If the child dies, the job ends with no answer: another would only die the same way."""
        if (asked := await asyncio.to_thread(self._read, Queue(context.job.queue), errand)) is None:
            return
        working = asyncio.create_task(_answer_to(asked))
        try:
            while not (await asyncio.wait([working], timeout=_WATCH_S))[0]:
                if not await asyncio.to_thread(self._is_wanted, errand):
                    return
        finally:
            working.cancel()
        with suppress(AnalysisDiedError):
            give = partial(errands.give_answer, errand=errand, answer=working.result())
            await asyncio.to_thread(errands.written, self._database, give)

    def _read(self, queue: Queue, errand: int) -> Lesson | tuple[Job, float] | None:
        read = letters.lesson_in if queue is Queue.LEARNING else letters.analysis_in
        with self._database.read() as connection:
            question = errands.question_of(connection, errand)
            return read(connection, self._cache, question) if question else None

    def _is_wanted(self, errand: int) -> bool:
        with suppress(DatabaseError), self._database.read() as connection:
            return errands.is_wanted(connection, errand)
        return True


async def _answer_to(asked: Lesson | tuple[Job, float]) -> str:
    if isinstance(asked, Lesson):
        return letters.answer_with(await learn_apart(asked))
    job, limit_s = asked
    try:
        return letters.answer_with(await asyncio.wait_for(run_apart(job), limit_s))
    except TimeoutError:
        return letters.TIMED_OUT
