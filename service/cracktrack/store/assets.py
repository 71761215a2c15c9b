"""An asset's row: its definition, its latest estimate, and the counters that order its changes."""

import json
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, bindparam, delete, func, select, update

from cracktrack.store.cursor import START, Cursor
from cracktrack.store.engines import insert_if_absent
from cracktrack.store.errors import DamagedRowError
from cracktrack.store.paging import Window
from cracktrack.store.tables import assets
from cracktrack.tracking import Estimate

Sort = Literal["id", "rul_p05"]


@dataclass(frozen=True)
class Standing:
    """Where an asset stands at one moment."""

    id: str
    serial: int  # never used again, so it tells an asset from a deleted one with the same id
    generation: int  # goes up when the definition is replaced
    revision: int  # goes up with that, and with every commit of an advance
    edition: int  # the revision at which the estimate or the fault last changed
    received: int  # arrivals: the records in the log, and each retraction or correction of one
    included: int  # those that the estimate includes
    due: bool  # an advance has work to do
    fault: str | None  # why the last advance stopped short
    cursor: Cursor  # the records that the estimate includes
    estimate: Estimate  # as it was computed, with nothing pending
    announced: int  # how often a change of status has been found or withdrawn
    heard_at: float  # the Unix time of the last new record, or of the asset's creation
    silent_after_s: float | None

    @property
    def silent_at(self) -> float | None:
        return None if self.silent_after_s is None else self.heard_at + self.silent_after_s

    @property
    def is_silent(self) -> bool:
        """By the clock, as it is now."""
        return self.silent_at is not None and self.silent_at <= time.time()

    @property
    def pending(self) -> int:
        return self.received - self.included


class Definition(NamedTuple):
    filled: dict[str, Any]  # with every default
    submitted: object  # as the client wrote it

    @property
    def silent_after_s(self) -> float | None:
        seconds: float | None = self.filled.get("alerts", {}).get("silent_after_s")
        return seconds


class Backlog(NamedTuple):
    assets: int
    observations: int
    faults: int


_PLAIN = (
    "id",
    "serial",
    "generation",
    "revision",
    "edition",
    "received",
    "included",
    "due",
    "fault",
    "announced",
    "heard_at",
    "silent_after_s",
)
_STANDINGS = select(*assets.c[*_PLAIN, "cursor", "estimate"])
# The statements of every update are built once, as building one costs more than running it.
_FIND = _STANDINGS.where(assets.c.id == bindparam("id"))
_LOCK = _STANDINGS.where(assets.c.serial == bindparam("serial")).with_for_update()
_UPDATE = update(assets).where(assets.c.serial == bindparam("which"))


def find(connection: Connection, asset_id: str) -> Standing | None:
    row = connection.execute(_FIND, {"id": asset_id}).first()
    return None if row is None else _standing(row)


def lock(connection: Connection, serial: int) -> Standing | None:
    """Every write to an asset begins here, and so has it alone until the commit."""
    row = connection.execute(_LOCK, {"serial": serial}).first()
    return None if row is None else _standing(row)


def create(connection: Connection, definition: Definition, prior: Estimate) -> Standing | None:
    """None if the id is taken."""
    counters = dict.fromkeys(("generation", "revision", "edition", "received", "included"), 0)
    values = counters | _estimate_values(prior, START) | _definition_values(definition)
    now, after_s = time.time(), definition.silent_after_s
    values |= {"heard_at": now, "silent_after_s": after_s, "silent_at": after_s and now + after_s}
    statement = insert_if_absent(connection, assets).values(id=prior.asset, due=False, **values)
    row = connection.execute(statement.returning(*_STANDINGS.selected_columns)).first()
    return None if row is None else _standing(row)


def save(connection: Connection, standing: Standing) -> None:
    """The asset must be locked."""
    values = {name: getattr(standing, name) for name in _PLAIN if name not in ("id", "serial")}
    values |= _estimate_values(standing.estimate, standing.cursor)
    connection.execute(
        _UPDATE, {"which": standing.serial, "silent_at": standing.silent_at, **values}
    )


def save_arrivals(connection: Connection, standing: Standing) -> None:
    """As `save`, where only new records have changed the standing."""
    values = {
        name: getattr(standing, name) for name in ("received", "due", "heard_at", "silent_at")
    }
    connection.execute(_UPDATE, {"which": standing.serial, **values})


def remove(connection: Connection, asset_id: str) -> int | None:
    """Its other rows go with it. Returns the serial that it had, if it existed."""
    statement = delete(assets).where(assets.c.id == asset_id).returning(assets.c.serial)
    return connection.execute(statement).scalar()


def definition_of(connection: Connection, serial: int) -> Definition:
    query = select(assets.c.definition, assets.c.submitted).where(assets.c.serial == serial)
    return Definition(*map(json.loads, connection.execute(query).one()))


def filled_definitions(connection: Connection, serials: Sequence[int]) -> dict[int, dict[str, Any]]:
    query = select(assets.c.serial, assets.c.definition).where(assets.c.serial.in_(serials))
    return {serial: json.loads(filled) for serial, filled in connection.execute(query)}


def redefine(connection: Connection, serial: int, definition: Definition) -> None:
    connection.execute(_UPDATE, {"which": serial, **_definition_values(definition)})


def page(
    connection: Connection,
    window: Window,
    sort: Sort,
    status: str | None,
    fleet: str | None,
    silent: bool | None = None,
    search: str | None = None,
) -> list[Standing]:
    query = _STANDINGS if status is None else _STANDINGS.where(assets.c.status == status)
    query = query.where(*_among(fleet, search))
    if silent is not None:
        # By way of the index: in a row, that column lies behind the long ones.
        fallen = select(assets.c.serial).where(assets.c.silent_at <= time.time()).correlate(None)
        query = query.where(
            assets.c.serial.in_(fallen) if silent else assets.c.serial.not_in(fallen)
        )
    order = [assets.c.id] if sort == "id" else [assets.c.rul_p05, assets.c.id]
    return [_standing(row) for row in connection.execute(window.of(query, order))]


def fallen_silent(connection: Connection, since: float, now: float) -> list[Standing]:
    query = _STANDINGS.where(assets.c.silent_at > since, assets.c.silent_at <= now)
    return [_standing(row) for row in connection.execute(query)]


def count_silent(
    connection: Connection, fleet: str | None = None, search: str | None = None
) -> int:
    query = select(func.count()).where(assets.c.silent_at <= time.time(), *_among(fleet, search))
    return connection.execute(query).scalar_one()


def count_by_status(
    connection: Connection, fleet: str | None, search: str | None
) -> dict[str, int]:
    query = select(assets.c.status, func.count()).where(*_among(fleet, search))
    return dict(connection.execute(query.group_by(assets.c.status)).all())


def announced(connection: Connection) -> dict[int, int]:
    """By serial, where it is not 0."""
    query = select(assets.c.serial, assets.c.announced).where(assets.c.announced > 0)
    return {row.serial: row.announced for row in connection.execute(query)}


def count_in(connection: Connection, fleet: str) -> int:
    return connection.execute(select(func.count()).where(assets.c.fleet == fleet)).scalar_one()


def due(connection: Connection, *, with_faults: bool) -> list[str]:
    query = select(assets.c.id).where(assets.c.due)
    return list(connection.scalars(query if with_faults else query.where(assets.c.fault.is_(None))))


def backlog(connection: Connection) -> Backlog:
    pending = func.coalesce(func.sum(assets.c.received - assets.c.included), 0)
    query = select(func.count(), pending, func.count(assets.c.fault)).where(assets.c.due)
    return Backlog(*map(int, connection.execute(query).one()))


def _among(fleet: str | None, search: str | None) -> list[ColumnElement[bool]]:
    conditions = [] if fleet is None else [assets.c.fleet == fleet]
    return [*conditions, assets.c.id.icontains(search, autoescape=True)] if search else conditions


def _standing(row: Row[*tuple[Any, ...]]) -> Standing:
    try:
        cursor, estimate = Cursor.from_json(row.cursor), Estimate.model_validate_json(row.estimate)
    except (TypeError, ValueError):
        raise DamagedRowError(row.serial) from None
    return Standing(**dict(zip(_PLAIN, row, strict=False)), cursor=cursor, estimate=estimate)


def _estimate_values(estimate: Estimate, cursor: Cursor) -> dict[str, object]:
    return {
        "estimate": estimate.model_dump_json(),
        "cursor": cursor.to_json(),
        "status": estimate.status,
        "rul_p05": estimate.safe_life.cycles,
    }


def _definition_values(definition: Definition) -> dict[str, object]:
    filled, submitted = map(json.dumps, definition)
    return {"definition": filled, "submitted": submitted, "fleet": definition.filled.get("fleet")}
