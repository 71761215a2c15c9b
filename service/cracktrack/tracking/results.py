"""What cracktrack answers: the estimate, and the full distributions behind it."""

from typing import Literal

from pydantic import Field

from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.gauge_results import GaugeReport, GaugeStatus
from cracktrack.tracking.validation import Cycles, Document

Status = Literal["ok", "watch", "critical", "failed"]


class Summary(Document):
    mean: float
    sd: float
    p05: float
    p50: float
    p95: float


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


class Estimate(Document):
    asset: str
    cycles: Cycles = Field(description="The count at which the estimate holds; RUL starts here.")
    observations: int = Field(description="How many records the estimate includes.")
    pending: int = Field(description="How many are stored and not yet included.")
    status: Status
    diagnosis: Diagnosis
    growth: GrowthEstimate
    sources: dict[str, SizeSourceEstimate] = Field(description="For each crack-size source.")
    gauges: dict[str, dict[str, GaugeStatus]] = Field(
        default_factory=dict, description="For each strain source that has been read, by gauge."
    )
    repairs: int = Field(0, description="How many there have been; each began a new life.")
    rul_cycles: Summary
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
    failure_probability: float
    size_mm: Summary = Field(description="A crack that has failed keeps its size at failure.")


class RulDetail(Document):
    asset: str
    cycles: Cycles
    observations: int
    pending: int
    rul_cycles: Distribution
    beyond_horizon: float
    horizon_cycles: Cycles
    forecast: list[ForecastPoint]
    warnings: list[Notice]
