"""Changes of status, as the route and the streams show them."""

from datetime import datetime
from typing import Self

from pydantic import BaseModel, Field

from cracktrack.api.replies import EstimateMessage, Page
from cracktrack.monitor.naming import Kind, kind_of, shown_source
from cracktrack.store.cursor import START
from cracktrack.store.status_changes import StoredChange
from cracktrack.tracking.results import Reason, Status


class StatusChange(BaseModel):
    number: int = Field(description="Names it within the asset; a later finding has a higher one.")
    previous: Status
    status: Status
    reasons: list[Reason]
    cycles: float | None = Field(description="Of the record that brought it; null for the prior.")
    kind: Kind | None
    source: str | None = Field(description="Of that record, if it is a reading.")
    id: str | None
    time: datetime | None = Field(description="When it was found, by the service's clock.")
    withdrawn_time: datetime | None = Field(description="When it was found to hold no longer.")

    @classmethod
    def of(cls, stored: StoredChange) -> Self:
        key, previous, status, reasons = stored.change
        is_prior = key == START.key
        return cls(
            number=stored.number,
            previous=previous,
            status=status,
            reasons=list(reasons),
            cycles=None if is_prior else key.cycles,
            kind=None if is_prior else kind_of(key.source),
            source=shown_source(key.source),
            id=key.id or None,
            time=stored.time,
            withdrawn_time=stored.withdrawn_time,
        )


class StatusChangePage(Page):
    items: list[StatusChange]


class ChangedEstimateMessage(EstimateMessage):
    """With all that was found or withdrawn since this client last heard of the asset."""

    status_changes: list[StatusChange]
