"""The observation log. It is the truth: all else about an asset's crack is computed from it."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from sqlalchemy import Connection, and_, bindparam, case, insert, select, tuple_

from cracktrack.store import assets
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.paging import Window, key_columns
from cracktrack.store.tables import history, observations
from cracktrack.tracking import Observation, ObservationKey, load_observation

Verdict = Literal["accepted", "duplicate", "clash"]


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


class Flagged(NamedTuple):
    observation: Observation
    flag: str | None


class SortedOut(NamedTuple):
    believed: list[str]  # as JSON, in order
    set_aside: int
    pending: int
    has_restarted: bool  # so the estimate rests only on the later of those believed


class _Held(NamedTuple):
    observation: Observation
    arrival: int


_LOOKUP_SIZE = 500  # well below the limits on parameters in a statement
_KEY = key_columns(observations)
_OF_ASSET = observations.c.asset == bindparam("serial")
_ITS_STEP = and_(*(history.c[c.name] == c for c in (observations.c.asset, *_KEY)))
_FLAG = case((history.c.reinstated_at.is_(None), history.c.flag))
_JUDGED = (
    select(observations.c.document, _FLAG, history.c.reinstated_at.is_not(None))
    .join(history, _ITS_STEP)
    .where(_OF_ASSET)
    .order_by(*_KEY)
)
_INSERT = insert(observations)
_WITH_IDENTITY = select(*observations.c["source", "identity", "document", "arrival"]).where(
    _OF_ASSET, observations.c.identity.in_(bindparam("identities", expanding=True))
)
_ARRIVED_SINCE = select(*_KEY).where(_OF_ASSET, observations.c.arrival > bindparam("arrivals"))
_FOLLOWING = (
    select(observations.c.document)
    .where(_OF_ASSET, tuple_(*_KEY) > tuple_(*(bindparam(c.name, type_=c.type) for c in _KEY)))
    .where(observations.c.arrival + 0 <= bindparam("arrivals"))  # + 0 keeps it on the key's index
    .order_by(*_KEY)
    .limit(bindparam("limit"))
)


def append(connection: Connection, standing: Standing, entries: Sequence[Entry]) -> Appended:
    """Store the records that are new. `standing` must come from `assets.lock`."""
    held = _held(connection, standing.serial, list({entry.identity for entry in entries}))
    verdicts: list[Verdict] = []
    reach, rows = START, list[dict[str, object]]()
    for observation, key, identity, document in entries:
        if (first := held.get((key.source, identity))) is None:
            arrival = standing.received + len(rows) + 1
            first = held[key.source, identity] = _Held(observation, arrival)
            place = {"asset": standing.serial, "identity": identity, **key._asdict()}
            rows.append({**place, "arrival": arrival, "document": document})
            verdicts.append("accepted")
        else:
            verdicts.append("duplicate" if observation.repeats(first.observation) else "clash")
        if verdicts[-1] != "clash":
            reach = reach.join(Cursor(key, first.arrival))
    if rows:
        standing = replace(standing, received=standing.received + len(rows), due=True)
        connection.execute(_INSERT, rows)
        assets.save(connection, standing)
    return Appended(verdicts, reach, standing)


def following(connection: Connection, serial: int, cursor: Cursor, limit: int) -> list[Observation]:
    """The records after the cursor's key, among its arrivals."""
    values = {"serial": serial, "limit": limit, "arrivals": cursor.arrivals}
    found = connection.scalars(_FOLLOWING, values | cursor.key._asdict())
    return [_load(document) for document in found]


def earliest_since(connection: Connection, serial: int, arrivals: int) -> ObservationKey | None:
    """The least key among the records that came after the first `arrivals`."""
    # Asked for the least, a planner may walk the whole log in key order to find it.
    rows = connection.execute(_ARRIVED_SINCE, {"serial": serial, "arrivals": arrivals})
    return min((ObservationKey(*row) for row in rows), default=None)


def end(connection: Connection, standing: Standing) -> Cursor:
    """The cursor that covers the whole log."""
    query = Window(1, descending=True).of(select(*_KEY).where(_OF_ASSET), _KEY)
    last = connection.execute(query, {"serial": standing.serial}).first()
    return START if last is None else Cursor(ObservationKey(*last), standing.received)


def page(connection: Connection, serial: int, window: Window) -> list[Flagged]:
    query = select(observations.c.document, _FLAG).outerjoin(history, _ITS_STEP).where(_OF_ASSET)
    rows = connection.execute(window.of(query, _KEY), {"serial": serial})
    return [Flagged(_load(document), flag) for document, flag in rows]


def believed(connection: Connection, serial: int) -> list[Observation]:
    """The records that the latest snapshot includes and has not set aside, in order."""
    found = connection.execute(_JUDGED, {"serial": serial})
    return [_load(document) for document, flag, _ in found if flag is None]


def sorted_out(connection: Connection, standing: Standing) -> SortedOut:
    """While a late record is replayed, more are pending here than for the estimate on show."""
    judged = connection.execute(_JUDGED, {"serial": standing.serial}).all()
    documents = [document for document, flag, _ in judged if flag is None]
    set_aside, pending = len(judged) - len(documents), standing.received - len(judged)
    return SortedOut(documents, set_aside, pending, any(reinstated for *_, reinstated in judged))


def _held(
    connection: Connection, serial: int, identities: Sequence[str]
) -> dict[tuple[str, str], _Held]:
    """The stored records with these identities, by source and identity."""
    held = {}
    for start in range(0, len(identities), _LOOKUP_SIZE):
        values = {"serial": serial, "identities": identities[start : start + _LOOKUP_SIZE]}
        for source, identity, document, arrival in connection.execute(_WITH_IDENTITY, values):
            held[source, identity] = _Held(_load(document), arrival)
    return held


def _load(document: str) -> Observation:
    return load_observation(json.loads(document))
