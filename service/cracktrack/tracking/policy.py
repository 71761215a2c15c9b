"""How an asset is used, and when its status changes, as users write it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cracktrack.tracking.quantities import Length
from cracktrack.tracking.records import Time
from cracktrack.tracking.validation import Cycles, Document, InvalidInputError, Number, Positive

Unit = Literal["cycles", "hours", "days"]
Rate = Annotated[Number, Field(ge=1e-6, le=1e9)]

UNITS: tuple[Unit, ...] = ("cycles", "hours", "days")
_HOURS_A_DAY = 24


class Usage(Document):
    """How fast the asset gathers cycles."""

    cycles_per_hour: Rate | None = Field(None, description="In an hour of operation.")
    cycles_per_day: Rate | None = Field(
        None, description="In a calendar day, on average. The default is 24 hours' worth."
    )
    start_time: Time | None = Field(
        None, description="A record with a time and no cycles is counted from here, by the day."
    )
    start_cycles: Cycles | None = Field(
        None, description="The count at `start_time`. The default is initial.cycles, or else 0."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        hourly, daily = self.cycles_per_hour, self.cycles_per_day
        if hourly is None and daily is None:
            raise ValueError("give cycles_per_hour, cycles_per_day or both")
        if hourly and daily and daily > _HOURS_A_DAY * hourly * (1 + 1e-9):
            raise ValueError("cycles_per_day should be at most 24 times cycles_per_hour")
        if self.start_cycles is not None and self.start_time is None:
            raise ValueError("start_cycles needs start_time")
        return self


class Thresholds(Document):
    """Any one of them is enough for the status."""

    safe_life_cycles: Positive | None = Field(None, description="The safe life is at most this.")
    safe_life_hours: Positive | None = None
    safe_life_days: Positive | None = None
    size_mm: Length | None = Field(
        None, description="There is a crack this large, with probability 0.05 or more."
    )
    crack_probability: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        None, description="The probability of a crack is above this."
    )


class Alerts(Document):
    """The thresholds of an asset's status."""

    watch: Thresholds | None = None
    critical: Thresholds | None = None
    hysteresis: Number = Field(
        0.2, ge=0, lt=1, description="A status holds until its thresholds are clear by this share."
    )
    silent_after_s: Positive | None = Field(
        None, description="With no new record for this long, the service marks the asset silent."
    )

    @model_validator(mode="after")
    def _watch_comes_first(self) -> Self:
        for name in Thresholds.model_fields:
            watch, critical = getattr(self.watch, name, None), getattr(self.critical, name, None)
            falls = name.startswith("safe_life")
            if watch and critical and (watch < critical if falls else watch > critical):
                side = "least" if falls else "most"
                raise ValueError(f"watch.{name} should be at {side} critical.{name}, {critical:g}")
        return self


def cycles_per(usage: Usage | None, unit: Unit) -> float | None:
    """None where the usage does not tell."""
    if unit == "cycles":
        return 1.0
    if usage is None:
        return None
    if unit == "hours":
        return usage.cycles_per_hour
    return usage.cycles_per_day or _HOURS_A_DAY * (usage.cycles_per_hour or 0.0)


def in_cycles(usage: Usage | None, field: str, amount: float, unit: Unit) -> float:
    if (rate := cycles_per(usage, unit)) is None:
        needed = "cycles_per_hour" if unit == "hours" else "cycles_per_day"
        raise InvalidInputError.at(field, f"needs usage.{needed} in the asset's definition")
    return amount * rate


def least_life_cycles(usage: Usage | None, level: str, thresholds: Thresholds) -> float | None:
    """The threshold of safe life that is reached first, whatever its unit."""
    given = {unit: getattr(thresholds, f"safe_life_{unit}") for unit in UNITS}
    lives = (
        in_cycles(usage, f"alerts.{level}.safe_life_{unit}", amount, unit)
        for unit, amount in given.items()
        if amount
    )
    return max(lives, default=None)


def check_policy(usage: Usage | None, alerts: Alerts | None) -> None:
    """Raise `InvalidInputError` if a threshold is in a unit that the usage does not give."""
    for level in ("watch", "critical"):
        if thresholds := getattr(alerts, level, None):
            least_life_cycles(usage, level, thresholds)
