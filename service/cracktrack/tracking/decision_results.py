"""What a maintenance decision rests on. All of it allows for there being no crack yet."""

from pydantic import Field

from cracktrack.tracking.results import Notice, Span, Status
from cracktrack.tracking.validation import Cycles, Document


class FailureWithin(Span):
    probability: float = Field(description="Of failure by the end of this span, or already.")
    upper_bound: float = Field(description="At 95%, for the number of particles alone.")
    resolved: bool = Field(description="False below `least_risk`: use the bound then.")


class NextInspection(Span):
    """The latest one before the probability of failure reaches the risk."""

    risk: float
    at_horizon: bool = Field(description="The risk is not reached by the horizon, which this is.")


class Decision(Document):
    asset: str
    cycles: Cycles = Field(description="The count at which it holds; each span starts here.")
    observations: int
    pending: int
    status: Status
    crack_probability: float
    safe_life: Span
    least_risk: float = Field(description="The smallest that the particles resolve.")
    horizon_cycles: Cycles
    failure: list[FailureWithin] = Field(description="For the cycles, hours and days, in turn.")
    next_inspection: NextInspection | None = Field(description="Null unless a risk was given.")
    warnings: list[Notice]
