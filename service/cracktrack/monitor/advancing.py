"""Applies an asset's pending records. This is the only writer of filter state.

A slice of work is read from one view of the database, computed with no lock held, and committed
under the asset's row lock only if its revision has not changed. So a replacement, a deletion or
another process's advance can at worst waste a slice.

Slices make up passes. A pass goes to the end of the log as it stood when the pass began, and what
arrives meanwhile waits for the next. If each late record rewound at once, a steady trickle of them
would keep the replay from ever reaching the present.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.checkpoints import still_valid, thinned
from cracktrack.monitor.estimates import storable
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.mending import mend
from cracktrack.monitor.statuses import note_steps
from cracktrack.store import Database, DatabaseError, assets, history, log, retractions, snapshots
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor
from cracktrack.store.errors import DamagedRowError
from cracktrack.store.history import Step
from cracktrack.store.snapshots import Packed, Snapshot
from cracktrack.tracking import TrackState
from cracktrack.tracking.stepping import pass_over

SLICE_S = 0.05  # after this, commit and let other assets have a turn
SLICE_RECORDS = 32

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Work:
    standing: Standing
    stored: Sequence[Snapshot]
    valid: Sequence[Snapshot]  # the last is the start's
    start: LiveState
    arrivals: int  # the pass is over this many of the first records to arrive
    amendments: int  # of those, how many retracted or corrected an earlier one
    records: Sequence[log.Flagged]

    @property
    def rewinds(self) -> bool:
        """Also where the last snapshot is lost, as the history may then run on past the rest."""
        return not self.start.snapshot or self.start.snapshot.revision != self.standing.revision


@dataclass(frozen=True)
class _Progress:
    state: TrackState
    steps: Sequence[Step]
    fault: str | None = None


def advance(database: Database, cache: Cache, asset_id: str) -> Standing | None:
    """Work one slice. Call again while the standing is due and has no fault; None if deleted."""
    standing = None
    try:
        with database.read() as connection:
            standing = assets.find(connection, asset_id)
            if standing is None or not standing.due:
                return standing
            work = _find_work(connection, cache, standing)
        return _commit(database, cache, work, _compute(work))
    except DamagedRowError as damage:
        return mend(database, cache, damage.serial)
    except Exception as error:
        if standing is None or isinstance(error, DatabaseError):
            raise  # no fault of the asset's, and nowhere to note it
        return _conclude(database, standing, _fault(asset_id, "update the estimate", error))


def _find_work(connection: Connection, cache: Cache, standing: Standing) -> _Work:
    """Start from the last readable state that misses none of the pass's records."""
    serial = standing.serial
    stored = snapshots.listed(connection, serial)
    if stored and _is_mid_pass(connection, standing, stored[-1]):
        arrivals, earliest_new = stored[-1].cursor.arrivals, None
    else:
        arrivals = standing.received
        seen = stored[-1].cursor.arrivals if stored else arrivals
        earliest_new = log.earliest_since(connection, serial, seen)
    valid, start = still_valid(stored, earliest_new), None
    while valid and (start := cache.at(connection, standing, valid[-1])) is None:
        valid.pop()
    start = start or cache.prior(connection, standing)
    records = log.following(connection, serial, Cursor(start.cursor.key, arrivals), SLICE_RECORDS)
    is_all_new = start.state.observations + len(records) == arrivals  # as is usual; saves a query
    amendments = 0 if is_all_new else retractions.amendments(connection, serial, arrivals)
    return _Work(standing, stored, valid, start, arrivals, amendments, records)


def _is_mid_pass(connection: Connection, standing: Standing, last: Snapshot) -> bool:
    """A fault ends a pass, since a record that came later may be what gets past it."""
    if standing.fault or last.position == last.cursor.arrivals:
        return False
    return bool(log.following(connection, standing.serial, last.cursor, 1))


def _compute(work: _Work) -> _Progress:
    """A record that fails stops the asset there. Skipping it would hide a hole in the estimate."""
    deadline = time.monotonic() + SLICE_S
    model, asset_id = work.start.model, work.standing.id
    state, steps = work.start.state, list[Step]()
    for record, retracted in work.records:
        try:
            before = state if steps else work.start.settled()
            after, report = pass_over(before) if retracted else tracking.step(model, before, record)
            estimate = storable(model, after, asset_id)
        except Exception as error:
            task = f"apply the record at {record.cycles:.15g} cycles"
            return _Progress(state, steps, _fault(asset_id, task, error))
        state = after
        steps.append(Step(record.key, estimate, retracted or report.flag, report.reinstated))
        if time.monotonic() > deadline:
            break
    return _Progress(state, steps)


def _commit(database: Database, cache: Cache, work: _Work, progress: _Progress) -> Standing | None:
    if not progress.steps:
        return _conclude(database, work.standing, progress.fault)
    packed = _pack(work, progress)
    with database.write(is_derived=True) as connection:
        now = assets.lock(connection, work.standing.serial)
        if now is None or now.revision != work.standing.revision:
            return now
        _write_steps(connection, work, progress.steps, packed)
        now = note_steps(connection, now, work.start.cursor.key, progress.steps)
        assets.save(connection, now := _advanced(now, progress, packed.snapshot, work.amendments))
    cache.keep(now, LiveState(work.start.model, progress.state, packed.snapshot))
    return now


def _pack(work: _Work, progress: _Progress) -> Packed:
    before, after = (each.belief.cloud.particles for each in (work.start.state, progress.state))
    origin, arrays = work.start.snapshot, tracking.state_to_arrays(progress.state)
    shared = origin.particles if origin and before is after else None
    cursor = Cursor(progress.steps[-1].key, work.arrivals)
    position = progress.state.observations
    return snapshots.pack(work.standing.revision + 1, position, cursor, arrays, shared)


def _write_steps(
    connection: Connection, work: _Work, steps: Sequence[Step], packed: Packed
) -> None:
    serial, start, new = work.standing.serial, work.start, packed.snapshot
    if work.rewinds:
        history.truncate(connection, serial, start.cursor.key, start.state.observations)
    history.extend(connection, serial, steps)
    keep = thinned(work.valid, new.position)
    if new.cursor.key < work.standing.cursor.key:  # the estimate on show keeps its state
        keep += [each for each in work.stored if each.cursor == work.standing.cursor]
    snapshots.add(connection, serial, packed, keep)


def _advanced(now: Standing, progress: _Progress, new: Snapshot, amendments: int) -> Standing:
    """A replay shows nothing until it has caught up, or RUL would seem to jump back up."""
    caught_up, included = new.cursor.key >= now.cursor.key, new.position + amendments
    is_news = caught_up or bool(progress.fault or now.fault)
    return replace(
        now,
        revision=new.revision,
        edition=new.revision if is_news else now.edition,
        included=included if caught_up else now.included,
        due=included < now.received,
        fault=progress.fault,
        cursor=new.cursor if caught_up else now.cursor,
        estimate=progress.steps[-1].estimate if caught_up else now.estimate,
    )


def _conclude(database: Database, standing: Standing, fault: str | None) -> Standing | None:
    """End a slice that applied nothing: it failed at once, or there was nothing to apply."""
    with database.write() as connection:
        now = assets.lock(connection, standing.serial)
        if now is None or now.revision != standing.revision:
            return now
        revision, due = now.revision + 1, fault is not None or now.pending > 0
        now = replace(now, revision=revision, edition=revision, due=due, fault=fault)
        assets.save(connection, now)
    return now


def _fault(asset_id: str, task: str, error: Exception) -> str:
    logger.error("Could not %s of asset %r", task, asset_id, exc_info=error)
    return (
        f"The service could not {task} ({type(error).__name__}; its log has the details). "
        "Nothing is lost. It tries again at the next observation and at each start."
    )
