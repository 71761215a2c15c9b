"""What the fits answer."""

from typing import Literal

from pydantic import Field

from cracktrack.analysis.fits.settings import Parameter
from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.results import Notice, Summary
from cracktrack.tracking.validation import Cycles, Document


class FittedParameter(Document):
    """A bias is in the source's own measure, a or 2a. A size is always a."""

    value: float
    standard_error: float = Field(description="By linearization, which knows of no bounds.")
    monte_carlo_sd: float | None = Field(description="Over refits to simulated readings.")


class GrowthPosterior(Document):
    ln_c: Summary
    m: Summary
    correlation: float


class GridRow(Document):
    """The posterior at one m. Each row has its own stretch of ln C, so as to follow the ridge."""

    m: float
    first_ln_c: float
    last_ln_c: float
    probabilities: list[float] = Field(description="At even steps. Over all rows they add to 1.")


class Inspection(Document):
    cycles: Cycles
    size_mm: float = Field(description="The a that the update was given.")


class Stage(Document):
    """What one stage's readings say without the other's."""

    readings: int
    first_cycles: Cycles
    last_cycles: Cycles
    growth: GrowthPosterior
    grid: list[GridRow]


class FitResult(Document):
    method: str
    source: str
    readings: int
    units: GrowthUnits = Field(description="Of ln C.")
    cycles: Cycles = Field(description="Of the last record. The size holds and RUL starts here.")
    size_mm: Summary
    rul_cycles: Summary
    beyond_horizon: float = Field(description="The share of RUL that was cut at the horizon.")
    warnings: list[Notice]


class LeastSquaresResult(FitResult):
    method: Literal["least_squares"] = "least_squares"
    parameters: dict[Parameter, FittedParameter]
    correlation: dict[Parameter, dict[Parameter, float]]
    inseparable: list[Parameter] = Field(description="Those that the readings cannot tell apart.")
    noise_mm: float = Field(description="The sd of a typical reading, from the residuals.")


class GridBayesResult(FitResult):
    method: Literal["grid_bayes"] = "grid_bayes"
    growth: GrowthPosterior
    grid: list[GridRow]


class IncrementBayesResult(FitResult):
    method: Literal["increment_bayes"] = "increment_bayes"
    growth: GrowthPosterior
    inspections: list[Inspection]


class FilteredBayesResult(FitResult):
    method: Literal["filtered_bayes"] = "filtered_bayes"
    growth: GrowthPosterior
    inspections: list[Inspection]
    parameters: dict[Parameter, FittedParameter] = Field(description="Of the smoothing fit.")


class StagedBayesResult(FitResult):
    """`growth`, `grid`, the size and RUL rest on both stages."""

    method: Literal["staged_bayes"] = "staged_bayes"
    growth: GrowthPosterior
    grid: list[GridRow]
    split_cycles: Cycles
    first: Stage
    second: Stage
