"""What a fusion answers."""

from typing import Literal

from pydantic import Field

from cracktrack.analysis.fusion.settings import Hyperparameters
from cracktrack.tracking.results import ForecastPoint, Notice, Summary
from cracktrack.tracking.validation import Cycles, Document


class Parameters(Document):
    """The median of 1/a is a line in the elapsed cycles, and ln a scatters about it."""

    slope_per_mm_cycle: Summary = Field(description="θ₁; negative for a crack that grows.")
    intercept_per_mm: Summary = Field(description="θ₂, which holds at `origin_cycles`.")
    tau: Summary = Field(description="The precision of ln a about the line.")


class HyperLevel(Document):
    """The mean and the precision matrix of the Normal that θ is drawn from."""

    mean_slope: Summary
    mean_intercept: Summary
    slope_precision: Summary
    intercept_precision: Summary
    cross_precision: Summary


class Convergence(Document):
    """Of one quantity. Errors are Monte Carlo standard errors, in its own unit."""

    r_hat: float = Field(description="Rank-normalized and split, within paths of the evidence.")
    effective_draws: float = Field(description="Independent draws that give as good a mean.")
    mean_error: float = Field(description="From the chains and the evidence paths together.")
    evidence_error: float = Field(description="The part of it from the average over paths.")
    p05_error: float


class FusionStage(Document):
    """What the model holds, before or after the evidence."""

    parameters: Parameters
    correlation: float = Field(description="Of the slope and the intercept.")
    hyper_level: HyperLevel
    bands: list[ForecastPoint] = Field(description="At the same cycles in both stages.")
    rul_cycles: Summary = Field(description="Not calibrated for one crack: do not act on it.")
    beyond_horizon: float = Field(description="The share of RUL that was cut at the horizon.")
    convergence: dict[str, Convergence] = Field(description="Of each parameter, and of RUL.")


class Fusion(Document):
    method: Literal["fusion"] = "fusion"
    source: str
    readings: int = Field(description="How many estimates make up the evidence.")
    simulation_samples: int
    origin_cycles: Cycles = Field(description="The count from which the line's cycles elapse.")
    cycles: Cycles = Field(description="The count at which RUL starts.")
    hyperparameters: Hyperparameters = Field(description="As used, with the defaults filled in.")
    before: FusionStage = Field(description="Given the simulation samples alone.")
    after: FusionStage = Field(description="Given the evidence too.")
    warnings: list[Notice]
