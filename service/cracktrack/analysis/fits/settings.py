"""What each fit is asked to do. The bounds keep any request to about a minute."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from cracktrack.tracking.validation import MAX_CYCLES, Cycles, Document, Name, Number

Parameter = Literal["m", "ln_c", "initial_size_mm", "bias_mm"]


def _each_once(names: tuple[Parameter, ...]) -> tuple[Parameter, ...]:
    if not names:
        raise ValueError("name at least one, or leave this out to fit all that are uncertain")
    return tuple(dict.fromkeys(names))


_Parameters = Annotated[tuple[Parameter, ...], AfterValidator(_each_once)]
_GridPoints = Annotated[
    int, Field(strict=True, ge=20, le=150, description="Along m, and along ln C at each m.")
]
_Interval = Annotated[
    Annotated[Number, Field(ge=1e-6, le=MAX_CYCLES)] | None,
    Field(description="Between inspections. The default is a twentieth of the history."),
]


class FitSettings(Document):
    source: Name | None = Field(None, description="Needed if several sources give crack sizes.")
    seed: int = Field(0, strict=True, ge=0, lt=2**63, description="Of every random draw.")


class LeastSquaresSettings(FitSettings):
    """Nonlinear least squares, with linearized standard errors."""

    method: Literal["least_squares"] = "least_squares"
    parameters: _Parameters | None = Field(
        None, description="Those to fit. The default is all that the asset leaves uncertain."
    )
    monte_carlo_runs: int = Field(
        200, strict=True, ge=0, le=1000, description="Refits that check the errors; 0 for none."
    )


class GridBayesSettings(FitSettings):
    """The joint posterior of m and ln C on a grid, with all else integrated out."""

    method: Literal["grid_bayes"] = "grid_bayes"
    grid_points: _GridPoints = 100


class IncrementBayesSettings(FitSettings):
    """Bayes' rule on the growth between inspections, with a triangular likelihood."""

    method: Literal["increment_bayes"] = "increment_bayes"
    every_cycles: _Interval = None
    grid_points: _GridPoints = 100


class FilteredBayesSettings(FitSettings):
    """Bayes' rule on the growth between inspections, of sizes that least squares has smoothed."""

    method: Literal["filtered_bayes"] = "filtered_bayes"
    every_cycles: _Interval = None
    grid_points: _GridPoints = 100


class StagedBayesSettings(FitSettings):
    """The posteriors of two stages of growth, or of two loads: each alone, and both."""

    method: Literal["staged_bayes"] = "staged_bayes"
    split_cycles: Cycles | None = Field(
        None,
        description="The first stage ends here. The default is a change of load, if there is one "
        "among the readings, and else the middle of the growth.",
    )
    grid_points: _GridPoints = 100
