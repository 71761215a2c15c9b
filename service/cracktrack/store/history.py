"""The estimate after each record of the log."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, tuple_, update

from cracktrack.store.paging import Window, key_columns
from cracktrack.store.tables import history
from cracktrack.tracking import Estimate, ObservationKey


class Step(NamedTuple):
    key: ObservationKey
    estimate: Estimate
    flag: str | None
    reinstated: Sequence[ObservationKey] = ()


_KEY = key_columns(history)
_INSERT = insert(history)


def extend(connection: Connection, serial: int, steps: Sequence[Step]) -> None:
    rows = [
        {"asset": serial, **key._asdict(), "flag": flag, "estimate": estimate.model_dump_json()}
        for key, estimate, flag, _ in steps
    ]
    connection.execute(_INSERT, rows)
    for step in steps:
        for key in step.reinstated:
            flagged = update(history).where(history.c.asset == serial, tuple_(*_KEY) == tuple(key))
            connection.execute(flagged.values(reinstated_at=step.estimate.observations))


def truncate(connection: Connection, serial: int, key: ObservationKey, position: int) -> None:
    """Undo the steps after `key`, which is the log's record number `position`."""
    of_asset = history.c.asset == serial
    connection.execute(delete(history).where(of_asset, tuple_(*_KEY) > tuple(key)))
    reinstated_since = update(history).where(of_asset, history.c.reinstated_at > position)
    connection.execute(reinstated_since.values(reinstated_at=None))


def forget(connection: Connection, serial: int, key: ObservationKey) -> None:
    connection.execute(
        delete(history).where(history.c.asset == serial, tuple_(*_KEY) == tuple(key))
    )


def page(connection: Connection, serial: int, window: Window) -> list[Step]:
    """Each step has the flag that it gave at the time."""
    query = select(*_KEY, history.c.flag, history.c.estimate).where(history.c.asset == serial)
    return [
        Step(ObservationKey(*row[:3]), Estimate.model_validate_json(row.estimate), row.flag)
        for row in connection.execute(window.of(query, _KEY))
    ]
