"""What a bundle says about itself: where it holds, what it predicts, and how well."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

FORMAT_VERSION = 2  # version 1 is the same, without the fields that may be None


def _ordered(interval: tuple[float, float]) -> tuple[float, float]:
    if interval[0] >= interval[1]:
        raise ValueError(f"expected [low, high] with low < high, got {list(interval)}")
    return interval


# Strict, so that "12" and true are faults and not numbers.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, Field(strict=True, gt=0)]
Name = Annotated[str, Field(min_length=1, max_length=128)]
Interval = Annotated[tuple[Number, Number], AfterValidator(_ordered)]
PositiveInterval = Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]


class Record(BaseModel):
    """Immutable, and refuses unknown fields."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Domain(Record):
    """The cracks that the networks know, as the (low, high) of each input."""

    x_mm: Interval
    y_mm: Interval
    half_length_mm: PositiveInterval

    @property
    def low(self) -> tuple[float, float, float]:
        return self.x_mm[0], self.y_mm[0], self.half_length_mm[0]

    @property
    def high(self) -> tuple[float, float, float]:
        return self.x_mm[1], self.y_mm[1], self.half_length_mm[1]


class Gauge(Record):
    name: Name
    x_mm: Number
    y_mm: Number
    healthy_microstrain: Number
    on: Literal["stringer", "skin"] | None = None
    angle_deg: Number | None = None  # of a gauge on the skin, from the y axis toward x


class Outline(Record):
    """Enough to draw the panel. The origin is the skin's center."""

    width_mm: Positive
    height_mm: Positive
    stringer_x_mm: tuple[Number, ...]
    stringer_y_mm: Interval
    stringer_spans_mm: tuple[Interval, ...] | None = None  # each one's ends, where they differ

    @property
    def spans_mm(self) -> tuple[tuple[float, float], ...]:
        return self.stringer_spans_mm or (self.stringer_y_mm,) * len(self.stringer_x_mm)

    @model_validator(mode="after")
    def _a_span_each(self) -> Self:
        if len(self.spans_mm) != len(self.stringer_x_mm):
            raise ValueError("stringer_spans_mm: expected one for each of stringer_x_mm")
        return self


class SizeBandErrors(Record):
    """The strain error of each gauge, over the cracks in one band of sizes."""

    half_length_mm: PositiveInterval
    strain_rms_microstrain: tuple[NonNegative, ...]

    @property
    def middle_mm(self) -> float:
        return sum(self.half_length_mm) / 2


class RegionErrors(Record):
    """Errors over all gauges and both tips, for the cracks in one part of the domain."""

    cases: Count
    strain_rms_microstrain: NonNegative
    strain_max_microstrain: NonNegative
    stress_intensity_relative_rms: NonNegative
    stress_intensity_relative_max: NonNegative


class HeldOutErrors(Record):
    """Network against solver, on cases that had no part in training or in stopping it."""

    cases: Annotated[int, Field(strict=True, ge=0)]  # 0 where the errors were only declared
    stress_intensity_relative_rms: NonNegative
    strain_rms_microstrain: tuple[NonNegative, ...]  # by gauge
    # By gauge, as a share of the change that a crack makes, where that change is largest.
    strain_relative_rms: tuple[NonNegative, ...] | None = None
    size_bands: tuple[SizeBandErrors, ...] = Field(min_length=1)
    regions: dict[str, RegionErrors] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _bands_ascend(self) -> Self:
        if any(a.middle_mm >= b.middle_mm for a, b in pairwise(self.size_bands)):
            raise ValueError("size_bands must go from small cracks to large ones")
        return self


class Manifest(Record):
    """Gauges are listed in the order of the strain network's outputs."""

    format_version: Count = FORMAT_VERSION
    name: Name
    reference_force_n: Positive
    section_mm2: Positive  # the skin's width times its thickness: force = stress × section
    outline: Outline
    domain: Domain
    gauges: tuple[Gauge, ...] = Field(min_length=1)
    errors: HeldOutErrors
    cautions: tuple[Annotated[str, Field(max_length=300)], ...] | None = Field(None, max_length=5)

    @model_validator(mode="after")
    def _gauges_agree(self) -> Self:
        require_distinct_gauges(gauge.name for gauge in self.gauges)
        by_band = [band.strain_rms_microstrain for band in self.errors.size_bands]
        errors = self.errors
        for by_gauge in (errors.strain_rms_microstrain, errors.strain_relative_rms, *by_band):
            if by_gauge is not None and len(by_gauge) != len(self.gauges):
                raise ValueError(
                    f"errors: expected a strain error for each of {len(self.gauges)} gauges, "
                    f"got {len(by_gauge)}"
                )
        return self


def require_distinct_gauges(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"gauges: the name {name!r} is used {count} times")
