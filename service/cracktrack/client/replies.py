"""What the client returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypedDict


class Summary(TypedDict):
    mean: float
    sd: float
    p05: float
    p50: float
    p95: float


class Span(TypedDict):
    cycles: float
    at_cycles: float
    hours: float | None
    days: float | None
    date: str | None


class Diagnosis(TypedDict):
    crack_probability: float
    size_mm: Summary
    x_mm: Summary | None
    y_mm: Summary | None
    locations: list[dict[str, float]]


class Notice(TypedDict):
    code: str
    message: str


class Estimate(TypedDict):
    """The service's JSON as it came, so a newer service may add fields."""

    asset: str
    cycles: float
    observations: int
    pending: int
    status: Literal["ok", "watch", "critical", "failed"]
    status_reasons: list[str]
    silent: bool
    diagnosis: Diagnosis
    growth: dict[str, Any]
    sources: dict[str, dict[str, Summary]]
    gauges: dict[str, dict[str, str]]
    repairs: int
    rul_cycles: Summary
    rul_hours: Summary | None
    rul_date: dict[str, str | None] | None
    safe_life: Span
    beyond_horizon: float
    filter: dict[str, float]
    warnings: list[Notice]


class Rejection(NamedTuple):
    asset: str
    record: Any
    reason: str
    origin: str  # such as a file and its line; may be empty


@dataclass
class Receipt:
    """Of all that one call delivered, which includes what earlier calls had left in the spool."""

    accepted: int = 0
    duplicates: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    waiting: int = 0  # in the spool
    cause: str | None = None  # why they wait
    estimate: Estimate | None = None  # from the last reply
