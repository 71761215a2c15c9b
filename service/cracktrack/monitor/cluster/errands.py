"""Work whose answer a replica waits for. A job can return nothing, so both go through a table.

An errand only computes. The replica commits what comes of it, so one that is lost changes nothing.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection, delete, func, insert, select, update

from cracktrack.bundles import Bundle
from cracktrack.monitor.cluster import jobs
from cracktrack.monitor.cluster.queues import Queue
from cracktrack.monitor.cluster.schema import errands
from cracktrack.monitor.errors import NotReadyError
from cracktrack.store import Database, DatabaseError, bundles

ResultT = TypeVar("ResultT")

NO_WORKER_S = 10.0  # long enough for one to restart
LONGEST_QUEUEING_S = 600.0

_POLL_S = 0.1
_KEPT_FOR = timedelta(hours=1)  # where the replica that would remove one has died


class _Progress(NamedTuple):
    answer: str | None
    job_state: str | None
    is_worked: bool  # its queue; one that is idle has no worker, or this job would be running


async def run(database: Database, queue: Queue, question: str, bundle: Bundle | None) -> str | None:
    """The answer, or None if it failed on every worker that tried. Cancelling this ends it."""
    submit = partial(_submit, queue, question, bundle)
    errand, job = await asyncio.to_thread(written, database, submit)
    try:
        return await _answer_to(database, queue, errand, job)
    finally:
        with suppress(DatabaseError):
            await asyncio.to_thread(written, database, partial(_withdraw, errand, job))


async def _answer_to(database: Database, queue: Queue, errand: int, job: int) -> str | None:
    saw_workers_at = saw_running_at = time.monotonic()
    while True:
        await asyncio.sleep(_POLL_S)
        found = await asyncio.to_thread(_progress, database, queue, errand, job)
        if found.answer is not None or found.job_state is None:
            return found.answer
        now = time.monotonic()
        saw_workers_at = now if found.is_worked else saw_workers_at
        saw_running_at = now if found.job_state == "running" else saw_running_at
        if now > saw_workers_at + NO_WORKER_S:
            raise NotReadyError(
                f"this takes a worker of the {queue} queue, and none is running; send it again"
            )
        if now > saw_running_at + LONGEST_QUEUEING_S:
            raise NotReadyError(f"no worker of the {queue} queue has come free; send this again")


def question_of(connection: Connection, errand: int) -> str | None:
    question: str | None = connection.scalar(
        select(errands.c.question).where(errands.c.id == errand)
    )
    return question


def is_wanted(connection: Connection, errand: int) -> bool:
    return connection.scalar(select(errands.c.id).where(errands.c.id == errand)) is not None


def give_answer(connection: Connection, errand: int, answer: str) -> None:
    connection.execute(update(errands).where(errands.c.id == errand).values(answer=answer))


def remove_abandoned(connection: Connection) -> None:
    is_old = errands.c.created < func.now() - _KEPT_FOR
    for errand, job in connection.execute(select(*errands.c["id", "job"]).where(is_old)).all():
        if jobs.state_of(connection, job) is None:
            _withdraw(errand, job, connection)


def written(database: Database, change: Callable[[Connection], ResultT]) -> ResultT:
    with database.write() as connection:
        return change(connection)


def _submit(
    queue: Queue, question: str, bundle: Bundle | None, connection: Connection
) -> tuple[int, int]:
    if bundle:  # a worker finds it by its hash
        bundles.keep(connection, bundle)
    statement = insert(errands).values(question=question).returning(errands.c.id)
    errand: int = connection.execute(statement).scalar_one()
    job = jobs.queue_errand(connection, queue, errand)
    connection.execute(update(errands).where(errands.c.id == errand).values(job=job))
    return errand, job


def _progress(database: Database, queue: Queue, errand: int, job: int) -> _Progress:
    with database.read() as connection:
        answer = connection.scalar(select(errands.c.answer).where(errands.c.id == errand))
        return _Progress(answer, jobs.state_of(connection, job), jobs.is_worked(connection, queue))


def _withdraw(errand: int, job: int, connection: Connection) -> None:
    connection.execute(delete(errands).where(errands.c.id == errand))
    jobs.cancel(connection, job)
