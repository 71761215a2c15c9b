"""What has been retracted from an asset's log, and why. Nothing here is ever removed."""

import json
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from cracktrack.store.paging import Window
from cracktrack.store.tables import retractions
from cracktrack.tracking import Observation, load_observation

_COLUMNS = retractions.c


class Retraction(NamedTuple):
    arrival: int
    record: Observation
    reason: str | None
    time: datetime
    is_corrected: bool


def add(
    connection: Connection, serial: int, arrival: int, record: Observation, reason: str | None
) -> None:
    statement = insert(retractions).values(
        asset=serial,
        arrival=arrival,
        source=record.key.source,
        identity=record.identity,
        document=record.model_dump_json(exclude_none=True),
        reason=reason,
        time=datetime.now(UTC).isoformat(),
    )
    connection.execute(statement)


def note_correction(connection: Connection, serial: int, arrival: int, corrected: int) -> None:
    statement = update(retractions).where(_COLUMNS.asset == serial, _COLUMNS.arrival == arrival)
    connection.execute(statement.values(corrected=corrected))


def records(connection: Connection, serial: int) -> dict[tuple[str, str], list[Observation]]:
    """All that were ever retracted, by source and identity."""
    query = select(*_COLUMNS["source", "identity", "document"]).where(_COLUMNS.asset == serial)
    found: dict[tuple[str, str], list[Observation]] = {}
    for source, identity, document in connection.execute(query):
        found.setdefault((source, identity), []).append(_load(document))
    return found


def amendments(connection: Connection, serial: int, arrivals: int) -> int:
    """How many of the first `arrivals` were retractions or corrections, and not new records."""
    counts = (func.count().filter(each <= arrivals) for each in _COLUMNS["arrival", "corrected"])
    return sum(connection.execute(select(*counts).where(_COLUMNS.asset == serial)).one())


def page(connection: Connection, serial: int, window: Window) -> list[Retraction]:
    query = window.of(select(retractions).where(_COLUMNS.asset == serial), [_COLUMNS.arrival])
    return [
        Retraction(
            row.arrival,
            _load(row.document),
            row.reason,
            datetime.fromisoformat(row.time),
            row.corrected is not None,
        )
        for row in connection.execute(query)
    ]


def _load(document: str) -> Observation:
    return load_observation(json.loads(document))
