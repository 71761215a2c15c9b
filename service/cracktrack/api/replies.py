"""The JSON that the service sends, where it is more than an estimate."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, Self

from fastapi import Response
from pydantic import BaseModel, Field

from cracktrack.api.problems import Problem, in_words
from cracktrack.monitor.estimates import current
from cracktrack.monitor.recording import Receipt, Result
from cracktrack.tracking import Estimate, Finding, LoadChange, Repair, SizeReading, StrainFrame
from cracktrack.tracking.load_records import LoadSeries
from cracktrack.tracking.observations import WavelengthFrame


class Stored(BaseModel):
    status: Literal["accepted", "duplicate"]


class Rejected(BaseModel):
    status: Literal["rejected"]
    code: Literal["invalid", "clash"]
    reason: str


class Acknowledgment(BaseModel):
    results: list[Stored | Rejected] = Field(description="One for each row, in order.")
    estimate: Estimate

    @classmethod
    def of(cls, receipt: Receipt) -> Self:
        return cls(results=list(map(shown, receipt.results)), estimate=current(receipt.standing))


class Page(BaseModel):
    next: str | None = Field(description="Send it as `after` for the next page; null at the end.")


class Band(BaseModel):
    p05: float
    p50: float
    p95: float


class TrendPoint(BaseModel):
    """An entry of the history, in brief. Size and RUL hold if there is a crack."""

    cycles: float
    repairs: int
    crack_probability: float
    size_mm: Band
    rul_cycles: Band
    safe_life_cycles: float


class ListedAsset(BaseModel):
    id: str
    estimate: Estimate
    fleet: str | None
    horizon_cycles: float = Field(description="A life that reaches it may be longer.")
    last_record_time: datetime | None = Field(description="By the service's clock; null if none.")
    trend: list[TrendPoint] = Field(description="Empty unless it was asked for.")


class AssetPage(Page):
    items: list[ListedAsset]


class Flagged(BaseModel):
    flag: str | None = Field(None, description="Present if the filter has set the record aside.")


class StoredStrainFrame(Flagged, StrainFrame): ...


class StoredWavelengthFrame(Flagged, WavelengthFrame): ...


class StoredSizeReading(Flagged, SizeReading): ...


class StoredFinding(Flagged, Finding): ...


class StoredRepair(Flagged, Repair): ...


class StoredLoadChange(Flagged, LoadChange): ...


class StoredLoadSeries(Flagged, LoadSeries): ...


class ObservationPage(Page):
    items: list[
        StoredStrainFrame
        | StoredWavelengthFrame
        | StoredSizeReading
        | StoredFinding
        | StoredRepair
        | StoredLoadChange
        | StoredLoadSeries
    ]


class AppliedRecord(BaseModel):
    cycles: float
    source: str | None = Field(description="Null for a load or a repair.")
    id: str | None
    flag: str | None = Field(description="Why it was set aside at the time, if it was.")
    kind: Literal["reading", "load", "repair"] = "reading"


class HistoryEntry(Estimate):
    """The estimate just after a record."""

    record: AppliedRecord


class HistoryPage(Page):
    items: list[HistoryEntry]


class AckMessage(Acknowledgment):
    type: Literal["ack"] = "ack"


class EstimateMessage(BaseModel):
    type: Literal["estimate"] = "estimate"
    estimate: Estimate


class DeletedMessage(BaseModel):
    type: Literal["deleted"] = "deleted"
    asset: str


class ErrorMessage(BaseModel):
    type: Literal["error"] = "error"
    error: Problem


class Health(BaseModel):
    status: Literal["ok"]
    version: str


def reply(body: BaseModel, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """Returning the model itself would have FastAPI validate it all over again."""
    return Response(body.model_dump_json(), status, headers, "application/json")


def shown(result: Result) -> Stored | Rejected:
    if result.verdict == "accepted" or result.verdict == "duplicate":
        return Stored(status=result.verdict)
    return Rejected(status="rejected", code=result.verdict, reason=in_words(result.faults))
