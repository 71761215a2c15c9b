"""The observation log. It is the truth: all else about an asset's crack is computed from it."""

import json
from typing import NamedTuple

from sqlalchemy import Connection, and_, bindparam, case, exists, select, tuple_

from cracktrack.store import retractions
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.paging import Window, key_columns
from cracktrack.store.selections import Condition
from cracktrack.store.tables import history, observations
from cracktrack.store.tables import retractions as retracted
from cracktrack.tracking import Observation, ObservationKey, load_observation

RETRACTED = "retracted"  # the flag of such a record's step


class Flagged(NamedTuple):
    observation: Observation
    flag: str | None


class SortedOut(NamedTuple):
    believed: list[str]  # as JSON, in order
    set_aside: int
    pending: int
    has_restarted: bool  # so the estimate rests only on the later of those believed


_KEY = key_columns(observations)
_OF_ASSET = observations.c.asset == bindparam("serial")
_ITS_STEP = and_(*(history.c[c.name] == c for c in (observations.c.asset, *_KEY)))
IS_RETRACTED = exists().where(
    retracted.c.asset == observations.c.asset, retracted.c.arrival == observations.c.arrival
)
_FLAG = case((IS_RETRACTED, RETRACTED), (history.c.reinstated_at.is_(None), history.c.flag))
_JUDGED = (
    select(observations.c.document, _FLAG, history.c.reinstated_at.is_not(None))
    .join(history, _ITS_STEP)
    .where(_OF_ASSET)
    .order_by(*_KEY)
)
_ARRIVED_SINCE = select(*_KEY).where(_OF_ASSET, observations.c.arrival > bindparam("arrivals"))
_FOLLOWING = (
    select(observations.c.document, IS_RETRACTED)
    .where(_OF_ASSET, tuple_(*_KEY) > tuple_(*(bindparam(c.name, type_=c.type) for c in _KEY)))
    .where(observations.c.arrival + 0 <= bindparam("arrivals"))  # + 0 keeps it on the key's index
    .order_by(*_KEY)
    .limit(bindparam("limit"))
)


def following(connection: Connection, serial: int, cursor: Cursor, limit: int) -> list[Flagged]:
    """The records after the cursor's key, among its arrivals. Only retracted ones have a flag."""
    values = {"serial": serial, "limit": limit, "arrivals": cursor.arrivals}
    found = connection.execute(_FOLLOWING, values | cursor.key._asdict())
    return [Flagged(_load(document), RETRACTED if is_out else None) for document, is_out in found]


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


def key_from_end(connection: Connection, serial: int, following: int) -> ObservationKey | None:
    """Of the record that has this many after it."""
    query = Window(1, descending=True).of(select(*_KEY).where(_OF_ASSET), _KEY).offset(following)
    row = connection.execute(query, {"serial": serial}).first()
    return None if row is None else ObservationKey(*row)


def page(connection: Connection, serial: int, window: Window, *only: Condition) -> list[Flagged]:
    """Without retracted records, or a copy of the log would bring them back."""
    query = select(observations.c.document, _FLAG).outerjoin(history, _ITS_STEP)
    query = query.where(_OF_ASSET, *only, ~IS_RETRACTED)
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
    set_aside = sum(flag not in (None, RETRACTED) for _, flag, _ in judged)
    amendments = retractions.amendments(connection, standing.serial, standing.received)
    pending = standing.received - amendments - len(judged)
    return SortedOut(documents, set_aside, pending, any(reinstated for *_, reinstated in judged))


def _load(document: str) -> Observation:
    return load_observation(json.loads(document))
