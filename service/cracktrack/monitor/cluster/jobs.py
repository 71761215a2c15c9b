"""Queues jobs inside our own transactions, and reads what Procrastinate's API does not tell.

An asset that has work to do has one job, however many records wait: each fetch from the queue
has to step over every job that is blocked by another of the same asset.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from procrastinate import App, SyncPsycopgConnector
from procrastinate.exceptions import ConnectorException
from sqlalchemy import Connection, text

from cracktrack.monitor.cluster.queues import ANY_SHARE, Queue, name_for
from cracktrack.store import DatabaseError
from cracktrack.store.assets import Standing
from cracktrack.store.errors import cause_of

ADVANCE, ERRAND = "advance", "errand"  # the tasks
HEARTBEAT_S = 3.0
DEAD_AFTER_S = 15.0

_app = App(connector=SyncPsycopgConnector())  # never opened: each call brings its connection

_OPEN = "status IN ('todo', 'doing')"
_STATE = """CASE WHEN status = 'doing' THEN 'running'
    WHEN scheduled_at > now() THEN 'delayed' ELSE 'waiting' END"""
_OF_ASSET = text(
    f"SELECT id, {_STATE} AS state FROM procrastinate_jobs WHERE lock = :lock AND {_OPEN}"
)
_BY_ID = text(f"SELECT {_STATE} FROM procrastinate_jobs WHERE id = :id AND {_OPEN}")
_FORGOTTEN = text(
    f"""SELECT serial FROM assets WHERE due AND (fault IS NULL OR :with_faults) AND NOT EXISTS (
        SELECT FROM procrastinate_jobs WHERE lock = 'asset/' || serial AND {_OPEN})"""
)
_TALLY = text(
    f"""SELECT queue, state, jobs, (
        SELECT extract(epoch FROM now() - max(at)) FROM procrastinate_events WHERE job_id = oldest
    ) FROM (
        SELECT split_part(queue_name, '/', 1) AS queue, {_STATE} AS state,
            count(*) AS jobs, min(id) AS oldest
        FROM procrastinate_jobs WHERE {_OPEN} GROUP BY 1, 2
    ) AS tally"""
)
_FORGIVE = text(
    "UPDATE procrastinate_jobs SET attempts = 0 WHERE lock = :lock AND status = 'doing'"
)
_IS_WORKED = text(
    "SELECT EXISTS (SELECT FROM procrastinate_jobs WHERE queue_name = :queue AND status = 'doing')"
)
_RELEASE = text(
    f"""WITH live AS (
        SELECT id, status, (SELECT min(at) FROM procrastinate_events WHERE job_id = job.id) AS since
        FROM procrastinate_jobs AS job WHERE queue_name LIKE 'live/%' AND {_OPEN}
    ), reached AS (SELECT coalesce(max(since), now()) AS at FROM live WHERE status = 'doing')
    UPDATE procrastinate_jobs SET queue_name = :any WHERE status = 'todo' AND queue_name != :any
    AND id IN (SELECT id FROM live, reached WHERE since < at - make_interval(secs => :seconds))"""
)
_SLOTS = text(
    """SELECT count(*) FROM procrastinate_workers
    WHERE last_heartbeat > now() - make_interval(secs => :seconds)"""
)


class Tally(NamedTuple):
    queue: str
    state: str  # waiting, running, or delayed after a failure
    jobs: int
    oldest_s: float


def queue_advance(connection: Connection, standing: Standing) -> None:
    queue, lock = name_for(standing), _lock(standing.serial)
    with _borrowed(connection) as own:
        job = _app.configure_task(ADVANCE, connection=own, queue=queue, lock=lock)
        job.defer(asset_id=standing.id, serial=standing.serial)


def queue_errand(connection: Connection, queue: Queue, errand: int) -> int:
    with _borrowed(connection) as own:
        return _app.configure_task(ERRAND, connection=own, queue=queue.value).defer(errand=errand)


def cancel(connection: Connection, job: int) -> None:
    """Unless it is running."""
    with _borrowed(connection) as own:
        _app.job_manager.cancel_job_by_id(job, delete_job=True, connection=own)


def forgive(connection: Connection, serial: int) -> None:
    """A job that a dead worker still holds is then tried again at once, when it is taken back."""
    connection.execute(_FORGIVE, {"lock": _lock(serial)})


def release_passed_over(connection: Connection, seconds: float) -> None:
    """Open to any worker the live jobs that others have got this far ahead of.

    Age alone would not do: in a burst every share is late, and would lose its cache for nothing.
    """
    connection.execute(_RELEASE, {"any": ANY_SHARE, "seconds": seconds})


def is_worked(connection: Connection, queue: Queue) -> bool:
    """Whether a job of this queue is running, and some worker lives."""
    return bool(connection.scalar(_IS_WORKED, {"queue": queue.value}) and live_slots(connection))


def of_asset(connection: Connection, serial: int) -> dict[int, str]:
    """The state of each of its jobs, by id."""
    return {row.id: row.state for row in connection.execute(_OF_ASSET, {"lock": _lock(serial)})}


def state_of(connection: Connection, job: int) -> str | None:
    state: str | None = connection.scalar(_BY_ID, {"id": job})
    return state


def forgotten(connection: Connection, *, with_faults: bool) -> list[int]:
    """The serials of the assets that have work to do and no job."""
    return list(connection.scalars(_FORGOTTEN, {"with_faults": with_faults}))


def tally(connection: Connection) -> list[Tally]:
    rows = connection.execute(_TALLY)
    return [Tally(queue, state, jobs, float(age_s or 0)) for queue, state, jobs, age_s in rows]


def live_slots(connection: Connection) -> int:
    return int(connection.execute(_SLOTS, {"seconds": DEAD_AFTER_S}).scalar_one())


def _lock(serial: int) -> str:
    return f"asset/{serial}"


@contextmanager
def _borrowed(connection: Connection) -> Iterator[object]:
    """The driver's connection. SQLAlchemy must have begun the transaction, or it commits none."""
    assert connection.in_transaction()
    try:
        yield connection.connection.driver_connection
    except ConnectorException as error:
        raise DatabaseError(first_line(error)) from error


def first_line(error: BaseException) -> str:
    """Procrastinate's own message is the same for every failure of the database."""
    cause = error.__cause__ if isinstance(error, ConnectorException) else None
    return cause_of(cause or error)
