"""What cracktrack answers: the estimate, and the full distributions behind it."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.gauge_results import GaugeReport, GaugeStatus
from cracktrack.tracking.validation import Cycles, Document

Status = Literal["ok", "watch", "critical", "failed"]
Reason = Literal["safe_life", "size", "crack_probability", "failure", "disputed"]


class Summary(Document):
    mean: float
    sd: float
    p05: float
    p50: float
    p95: float


class Span(Document):
    """From the count of an estimate on. What the asset's `usage` does not give is null."""

    cycles: float
    at_cycles: float = Field(description="Its end, on the asset's own counter.")
    hours: float | None = Field(None, description="Of operation.")
    days: float | None = None
    date: datetime | None = Field(None, description="Its end; needs a record with a `time`.")


class Dates(Document):
    """One that is past the year 9999 is null."""

    p05: datetime | None
    p50: datetime | None
    p95: datetime | None


class Location(Document):
    """One mode of the crack's position."""

    x_mm: float
    y_mm: float
    probability: float


class Diagnosis(Document):
    crack_probability: float
    size_mm: Summary
    x_mm: Summary | None
    y_mm: Summary | None
    locations: list[Location]


class GrowthEstimate(Document):
    units: GrowthUnits
    ln_c: Summary
    m: Summary
    correlation: float
    stress_factor: Summary | None = Field(None, description="Null where it is known.")


class SizeSourceEstimate(Document):
    noise_mm: Summary
    bias_mm: Summary


class FilterHealth(Document):
    effective_particles: float
    distinct_particles: int


class Notice(Document):
    code: str
    message: str


def _of_a_certain_crack(fields: dict[str, Any]) -> Span:
    """Estimates that were stored without a safe life all took the crack for granted."""
    cycles = fields["rul_cycles"].p05
    return Span(cycles=cycles, at_cycles=fields["cycles"] + cycles)


class Estimate(Document):
    asset: str
    cycles: Cycles = Field(description="The count at which the estimate holds; RUL starts here.")
    observations: int = Field(description="How many records the estimate includes.")
    pending: int = Field(description="How many are stored and not yet included.")
    status: Status
    status_reasons: list[Reason] = Field(default_factory=list)
    silent: bool = Field(False, description="No record has come for `alerts.silent_after_s`.")
    diagnosis: Diagnosis
    growth: GrowthEstimate
    sources: dict[str, SizeSourceEstimate] = Field(description="For each crack-size source.")
    gauges: dict[str, dict[str, GaugeStatus]] = Field(
        default_factory=dict, description="For each strain source that has been read, by gauge."
    )
    repairs: int = Field(0, description="How many there have been; each began a new life.")
    rul_cycles: Summary = Field(description="Given that there is a crack.")
    rul_hours: Summary | None = None
    rul_date: Dates | None = None
    safe_life: Span = Field(
        default_factory=_of_a_certain_crack,
        description="Until the probability of failure is 0.05; there may be no crack yet.",
    )
    beyond_horizon: float = Field(description="The share of RUL that was cut at the horizon.")
    filter: FilterHealth
    warnings: list[Notice]


class Quantile(Document):
    probability: float
    value: float


class Histogram(Document):
    edges: list[float]
    probabilities: list[float] = Field(description="One fewer than the edges; they add up to 1.")


class Distribution(Summary):
    quantiles: list[Quantile]
    histogram: Histogram


class LocationMap(Document):
    x_edges_mm: list[float]
    y_edges_mm: list[float]
    probabilities: list[list[float]] = Field(description="A row for each y, a column for each x.")


class DiagnosisDetail(Document):
    asset: str
    cycles: Cycles
    observations: int
    pending: int
    crack_probability: float
    size_mm: Distribution
    x_mm: Distribution | None
    y_mm: Distribution | None
    locations: list[Location]
    location_map: LocationMap | None
    gauges: list[GaugeReport]
    warnings: list[Notice]


class ForecastPoint(Document):
    cycles: float = Field(description="On the asset's own counter.")
    failure_probability: float = Field(description="Whether or not there is a crack yet.")
    size_mm: Summary = Field(description="A crack that has failed keeps its size at failure.")


class RulDetail(Document):
    asset: str
    cycles: Cycles
    observations: int
    pending: int
    crack_probability: float
    rul_cycles: Distribution = Field(description="Given that there is a crack.")
    safe_life: Span
    beyond_horizon: float
    horizon_cycles: Cycles
    failure_size_mm: Summary | None = Field(None, description="By whichever criterion comes first.")
    forecast: list[ForecastPoint]
    warnings: list[Notice]
