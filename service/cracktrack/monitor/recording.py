"""Checks observations and commits them to the log. An acknowledgment rests on this alone."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.errors import UnknownAssetError
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits, check_room, replay_horizon, too_late
from cracktrack.monitor.naming import described
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.store import Database, appending, assets
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor
from cracktrack.tracking import AssetModel, Fault, InvalidInputError, ObservationKey


class Result(NamedTuple):
    """What became of one row."""

    verdict: Literal["accepted", "duplicate", "clash", "invalid"]
    faults: Sequence[Fault] = ()


class Receipt(NamedTuple):
    results: list[Result]
    reach: Cursor  # covers the rows that are now in the log
    standing: Standing

    @property
    def is_included(self) -> bool:
        """Whether the standing's estimate includes those rows."""
        return self.standing.cursor.covers(self.reach)


def record(
    database: Database,
    cache: Cache,
    asset_id: str,
    rows: Sequence[object],
    limits: Limits = DEFAULT_LIMITS,
    backlog: int = 0,
    peers: Peers = ALONE,
) -> Receipt:
    """Each row is parsed JSON, or an `InvalidInputError` if its reader has rejected it already.

    `backlog` is the number of pending records of all assets.
    """
    with database.read() as connection:
        if (found := assets.find(connection, asset_id)) is None:
            raise UnknownAssetError(asset_id)
        check_room(limits, found, backlog)
        model = cache.model(connection, found)
    checked = [_checked(model, row) for row in rows]
    entries = [each for each in checked if isinstance(each, appending.Entry)]
    with database.write() as connection:
        if (standing := assets.lock(connection, found.serial)) is None:
            raise UnknownAssetError(asset_id)
        is_late = any(entry.key < standing.cursor.key for entry in entries)
        horizon = replay_horizon(connection, limits, standing) if is_late else None
        appended = appending.append(connection, standing, entries, horizon)
        peers.hand_over(connection, standing, appended.standing)
    verdicts = iter(appended.verdicts)
    results = [
        _result(each.key, next(verdicts), limits) if isinstance(each, appending.Entry) else each
        for each in checked
    ]
    return Receipt(results, appended.reach, appended.standing)


def _checked(model: AssetModel, row: object) -> appending.Entry | Result:
    if isinstance(row, InvalidInputError):
        return Result("invalid", row.faults)
    try:
        return appending.Entry.of(tracking.parse_observation(model, row))
    except InvalidInputError as error:
        return Result("invalid", error.faults)


def _result(key: ObservationKey, verdict: appending.Verdict, limits: Limits) -> Result:
    if verdict == "too_late":
        return Result("invalid", [too_late(limits)])
    if verdict != "clash":
        return Result(verdict)
    what = described(key.source)
    if key.id:
        fault = Fault("id", f"clashes with a different stored {what} that has the id {key.id!r}")
    else:
        reason = f"clashes with a different stored {what} at {key.cycles:.15g} cycles"
        fault = Fault("cycles", f"{reason}; give it an id if both are real")
    return Result(verdict, [fault])
