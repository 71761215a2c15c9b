"""What a stream sends of a new estimate. Estimates may be skipped; changes of status never are."""

from collections.abc import AsyncIterator
from functools import partial

from cracktrack.api.replies import EstimateMessage
from cracktrack.api.status_replies import ChangedEstimateMessage, StatusChange
from cracktrack.monitor import Monitor
from cracktrack.monitor.estimates import current
from cracktrack.store import status_changes
from cracktrack.store.assets import Standing

MOST_CHANGES = 500  # in a message


class Bulletins:
    """One client's. The changes wait in the database, so a slow client costs no memory."""

    def __init__(self, monitor: Monitor, heard: dict[int, int]) -> None:
        """`heard` has each asset's `announced` at the start, by serial, where that is not 0."""
        self._monitor, self._heard = monitor, heard

    async def of(self, standing: Standing) -> AsyncIterator[EstimateMessage]:
        """After a `DatabaseError`, a second call goes on from where the first one stopped."""
        serial, estimate = standing.serial, current(standing)
        if self._heard.get(serial, 0) >= standing.announced:
            yield EstimateMessage(estimate=estimate)
        while (heard := self._heard.get(serial, 0)) < standing.announced:
            last = min(heard + MOST_CHANGES, standing.announced)
            query = partial(status_changes.announced, serial=serial, first=heard + 1, last=last)
            changes = [StatusChange.of(each) for each in await self._monitor.read(query)]
            self._heard[serial] = last
            yield ChangedEstimateMessage(estimate=estimate, status_changes=changes)

    def forget(self, serial: int) -> None:
        self._heard.pop(serial, None)
