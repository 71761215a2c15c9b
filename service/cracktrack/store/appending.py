"""Writes to the observation log. Each needs a standing that comes from `assets.lock`.

A record that is retracted or corrected keeps its row and *arrives* anew. To an advance it is then
a late record like any other, and the same rewind takes it in.
"""

import json
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from cracktrack.store import assets, history, retractions
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.log import IS_RETRACTED
from cracktrack.store.tables import observations
from cracktrack.tracking import Observation, ObservationKey, load_observation

Verdict = Literal["accepted", "duplicate", "clash", "too_late"]


class Entry(NamedTuple):
    """A record that is ready to store, so that less is done under the write lock."""

    observation: Observation
    key: ObservationKey
    identity: str
    document: str

    @classmethod
    def of(cls, observation: Observation) -> "Entry":
        document = json.dumps(observation.model_dump(mode="json", exclude_none=True))
        return cls(observation, observation.key, observation.identity, document)


class Appended(NamedTuple):
    verdicts: list[Verdict]
    reach: Cursor  # covers the records that were accepted or were there already
    standing: Standing


class Target(NamedTuple):
    source: str
    identity: str
    correction: int  # 0 for the record as it was first sent


class _Held(NamedTuple):
    observation: Observation
    arrival: int
    is_retracted: bool = False


_LOOKUP_SIZE = 500  # well below the limits on parameters in a statement
_INSERT = insert(observations)
_WITH_IDENTITY = select(
    *observations.c["source", "identity", "document", "arrival"], IS_RETRACTED
).where(
    observations.c.asset == bindparam("serial"),
    observations.c.identity.in_(bindparam("identities", expanding=True)),
)


def append(
    connection: Connection,
    standing: Standing,
    entries: Sequence[Entry],
    horizon: ObservationKey | None = None,
) -> Appended:
    """Store the records that are new or correct a retracted one, unless before the `horizon`."""
    serial, received = standing.serial, standing.received
    held = _held(connection, serial, list({entry.identity for entry in entries}))
    retracted = retractions.records(connection, serial) if held else {}
    verdicts: list[Verdict] = []
    reach, rows = START, list[dict[str, object]]()
    for observation, key, identity, document in entries:
        first = held.get((key.source, identity))
        verdicts.append(_verdict(observation, first, retracted.get((key.source, identity), ())))
        if verdicts[-1] == "accepted" and horizon and key < horizon:
            verdicts[-1] = "too_late"
        if verdicts[-1] == "accepted":
            received += 1
            if first is None:
                place = {"asset": serial, "identity": identity, **key._asdict()}
                rows.append({**place, "arrival": received, "document": document})
            else:
                retractions.note_correction(connection, serial, first.arrival, received)
                _amend(connection, serial, first, arrival=received, document=document)
                history.forget(connection, serial, key)  # that verdict was on another record
            held[key.source, identity] = _Held(observation, received)
        if verdicts[-1] in ("accepted", "duplicate"):
            stored = held[key.source, identity]
            reach = reach.join(Cursor(stored.observation.key, stored.arrival))
    if rows:
        connection.execute(_INSERT, rows)
    if received > standing.received:  # a gateway that only resends tells nothing new
        standing = replace(standing, heard_at=time.time())
    return Appended(verdicts, reach, _having(connection, standing, received))


def retract(
    connection: Connection, standing: Standing, target: Target, reason: str | None
) -> Appended | None:
    """None if there is no such record. It clashes if another correction than the target stands."""
    serial, (source, identity, correction) = standing.serial, target
    if (held := _held(connection, serial, [identity]).get((source, identity))) is None:
        return None
    earlier = retractions.records(connection, serial).get((source, identity), ())
    if held.is_retracted or correction != len(earlier):
        verdict: Verdict = "duplicate" if held.is_retracted else "clash"
        return Appended([verdict], Cursor(held.observation.key, held.arrival), standing)
    arrival = standing.received + 1
    retractions.add(connection, serial, arrival, held.observation, reason)
    _amend(connection, serial, held, arrival=arrival)
    reach = Cursor(held.observation.key, arrival)
    return Appended(["accepted"], reach, _having(connection, standing, arrival))


def _verdict(record: Observation, first: _Held | None, retracted: Sequence[Observation]) -> Verdict:
    if first is None:
        return "accepted"
    # A gateway that sends its backlog again must not bring back what was retracted.
    if any(map(record.repeats, (first.observation, *retracted))):
        return "duplicate"
    return "accepted" if first.is_retracted and record.key == first.observation.key else "clash"


def _amend(connection: Connection, serial: int, held: _Held, **values: object) -> None:
    row = observations.c.asset == serial, observations.c.arrival == held.arrival
    connection.execute(update(observations).where(*row).values(values))


def _having(connection: Connection, standing: Standing, received: int) -> Standing:
    if received > standing.received:
        assets.save_arrivals(connection, standing := replace(standing, received=received, due=True))
    return standing


def _held(
    connection: Connection, serial: int, identities: Sequence[str]
) -> dict[tuple[str, str], _Held]:
    """The stored records with these identities, by source and identity."""
    held = {}
    for start in range(0, len(identities), _LOOKUP_SIZE):
        values = {"serial": serial, "identities": identities[start : start + _LOOKUP_SIZE]}
        for source, identity, document, *rest in connection.execute(_WITH_IDENTITY, values):
            held[source, identity] = _Held(load_observation(json.loads(document)), *rest)
    return held
