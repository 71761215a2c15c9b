"""Keeps an asset's stored changes of status in step with its history."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from cracktrack.store import status_changes
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START
from cracktrack.store.history import Step
from cracktrack.store.status_changes import Change
from cracktrack.tracking import ObservationKey
from cracktrack.tracking.results import Status


def note_steps(
    connection: Connection, standing: Standing, start: ObservationKey, steps: Sequence[Step]
) -> Standing:
    """`standing` is from before these steps, which follow the record at `start`."""
    if start >= standing.cursor.key:  # no replay, so nothing is stored for them yet
        old, previous = [], standing.estimate.status
    else:
        old = status_changes.between(connection, standing.serial, start, steps[-1].key)
        previous = status_changes.status_at(connection, standing.serial, start)
    return status_changes.revise(connection, standing, old, list(_changes(previous, steps)))


def note_prior(connection: Connection, standing: Standing) -> Standing:
    """The standing has a new definition's prior, which voids all that came of another."""
    old = status_changes.holding(connection, standing.serial)
    new = list(_changes("ok", [Step(START.key, standing.estimate, None)]))
    return status_changes.revise(connection, standing, old, new)


def withdraw_after(connection: Connection, standing: Standing, key: ObservationKey) -> Standing:
    holding = status_changes.holding(connection, standing.serial)
    later = [each for each in holding if each.change.key > key]
    return status_changes.revise(connection, standing, later, [])


def _changes(previous: Status, steps: Sequence[Step]) -> Iterator[Change]:
    for key, estimate, *_ in steps:
        if estimate.status != previous:
            yield Change(key, previous, estimate.status, tuple(estimate.status_reasons))
            previous = estimate.status
