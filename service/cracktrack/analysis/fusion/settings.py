"""What a fusion is asked to do."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from cracktrack.tracking.quantities import Length
from cracktrack.tracking.validation import Cycles, Document, Name, Number

_MOST_SAMPLES = 100_000
_MOST_PATH_DRAWS = 400_000
_DIAGONAL_RANGE = (1e-20, 1e40)
_MOST_CORRELATION = 0.999999

_Coefficient = Annotated[Number, Field(ge=-1e4, le=1e4)]
_Rows = tuple[tuple[Number, Number], tuple[Number, Number]]


def _positive_definite(rows: _Rows) -> _Rows:
    (first, above), (below, second) = rows
    low, high = _DIAGONAL_RANGE
    if not (low <= first <= high and low <= second <= high):
        raise ValueError(f"its diagonal should be from {low:g} to {high:g}")
    scale = (first * second) ** 0.5
    if abs(above - below) > 1e-9 * scale or abs(above) > _MOST_CORRELATION * scale:
        raise ValueError("should be symmetric and positive definite")
    return rows


_Precision = Annotated[_Rows, AfterValidator(_positive_definite)]


class Simulations(Document):
    """Samples of crack size against cycles, in any order."""

    cycles: tuple[Cycles, ...] = Field(max_length=_MOST_SAMPLES, description="The asset's count.")
    size_mm: tuple[Length, ...] = Field(
        max_length=_MOST_SAMPLES, description="a, whatever the source measures."
    )

    @model_validator(mode="after")
    def _can_carry_a_line(self) -> Self:
        if len(self.cycles) != len(self.size_mm):
            lengths = f"{len(self.cycles)} and {len(self.size_mm)}"
            raise ValueError(f"cycles and size_mm need the same length, got {lengths}")
        if len(self.cycles) < 4 or max(self.cycles) - min(self.cycles) < 1:
            raise ValueError("too few points: give at least 4 samples, over at least one cycle")
        return self


class Hyperparameters(Document):
    """The constants at the top of the hierarchy. The defaults are weak, at the samples' scale.

    Vectors are (slope, intercept) of the median of 1/a, in 1/mm, against elapsed cycles.
    """

    mean: tuple[_Coefficient, _Coefficient] | None = Field(
        None, description="Of the Normal hyperprior on the mean of θ."
    )
    mean_precision: _Precision | None = Field(None, description="That Normal's precision matrix.")
    wishart_scale: _Precision | None = Field(
        None, description="Ω. The precision matrix of θ has the prior mean ηΩ."
    )
    wishart_dof: Number = Field(2.0, ge=2, le=100, description="η. The smaller, the vaguer.")
    tau_shape: Number = Field(1.0, ge=1e-6, le=1e6, description="α of the Gamma prior on τ.")
    tau_rate: Number = Field(1e-4, ge=1e-9, le=1e6, description="β. The prior mean of τ is α/β.")


class FusionSettings(Document):
    """Knowledge fusion: a line in 1/a, fitted to simulations and updated by uncertain estimates."""

    method: Literal["fusion"] = "fusion"
    source: Name | None = Field(None, description="The default is the only crack-size source.")
    seed: int = Field(0, strict=True, ge=0, lt=2**63, description="Of every random draw.")
    simulations: Simulations | None = Field(
        None, description="The default is to simulate the asset's own prior."
    )
    simulated_times: int = Field(
        10, strict=True, ge=2, le=100, description="Cycle counts at which the prior is sampled."
    )
    samples_per_time: int = Field(
        10, strict=True, ge=2, le=1000, description="Each one weighs as much as one estimate."
    )
    hyperparameters: Hyperparameters = Field(
        Hyperparameters(), description="The default is weak, at the scale of the simulations."
    )
    evidence_paths: int = Field(
        500, strict=True, ge=20, le=4000, description="Draws of the whole chain of estimates."
    )
    draws: int = Field(
        100, strict=True, ge=20, le=1000, description="Kept from each of a path's four chains."
    )

    @model_validator(mode="after")
    def _is_affordable(self) -> Self:
        if (asked := self.evidence_paths * self.draws) > _MOST_PATH_DRAWS:
            limit = f"at most {_MOST_PATH_DRAWS:,}, got {asked:,}"
            raise ValueError(f"evidence_paths times draws should be {limit}")
        return self
