"""The tables of a panel file. The origin is the skin's center; y runs along the load."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from cracktrack.bundles.manifest import Count, Interval, Name, Number, Positive, Record
from cracktrack.physics.arrays import Floats

Span = tuple[float, float]

_GAUGE_LENGTH_MM = 5.0


def _one_or_each(kind: Any) -> BeforeValidator:
    """One value for all stringers, or a list. A plain union would report a fault for each form."""
    one, each, depth = TypeAdapter(kind), TypeAdapter(tuple[kind, ...]), int(kind is Interval)
    return BeforeValidator(lambda x: (each if _depth(x) > depth else one).validate_python(x))


def _depth(value: object) -> int:
    if not isinstance(value, list | tuple):
        return 0
    return 1 + (_depth(value[0]) if value else 0)


Numbers = Annotated[float | tuple[float, ...], _one_or_each(Number)]
Positives = Annotated[float | tuple[float, ...], _one_or_each(Positive)]
Spans = Annotated[Span | tuple[Span, ...], _one_or_each(Interval)]
Counts = Annotated[int | tuple[int, ...], _one_or_each(Annotated[Count, Field(ge=2, le=1000)])]


class Skin(Record):
    width_mm: Positive
    height_mm: Positive
    thickness_mm: Positive
    youngs_modulus_mpa: Positive
    poisson_ratio: Annotated[Number, Field(ge=0, lt=0.5)]


class Stringers(Record):
    """Axial bars with free ends."""

    x_mm: tuple[Number, ...] = Field(min_length=1)
    y_mm: Spans
    area_mm2: Positives
    youngs_modulus_mpa: Positives


class Rivets(Record):
    """Springs in y, each between a stringer and the mean displacement of a square of skin."""

    first_y_mm: Numbers
    pitch_mm: Positives
    count: Counts
    stiffness_n_per_mm: Positives
    patch_mm: Positives

    @property
    def y_mm(self) -> Floats:
        """Every level at which some stringer has a rivet."""
        rows = np.broadcast(self.first_y_mm, self.pitch_mm, self.count)
        return np.unique(np.hstack([first + pitch * np.arange(n) for first, pitch, n in rows]))


class Stringer(NamedTuple):
    """One bar with its own row of rivets."""

    x_mm: float
    y_mm: Span
    area_mm2: float
    youngs_modulus_mpa: float
    first_y_mm: float
    pitch_mm: float
    rivets: int
    stiffness_n_per_mm: float
    patch_mm: float

    @property
    def rivet_y_mm(self) -> Floats:
        return self.first_y_mm + self.pitch_mm * np.arange(self.rivets)


class GaugeSite(Record):
    """On a stringer it reads the axial strain; on the skin, the mean strain along its length."""

    name: Name
    x_mm: Number
    y_mm: Number
    on: Literal["stringer", "skin"] = "stringer"
    angle_deg: Annotated[Number, Field(ge=-180, le=180)] = 0.0  # from the y axis toward x
    length_mm: Annotated[Number, Field(ge=0.1)] = _GAUGE_LENGTH_MM

    @property
    def ends_mm(self) -> Floats:
        """Shape (2, 2): x and y of the lower end, then of the upper."""
        angle = math.radians((self.angle_deg + 90) % 180 - 90)
        half_mm = self.length_mm / 2 * np.array([math.sin(angle), math.cos(angle)])
        return np.asarray(np.add([self.x_mm, self.y_mm], [-half_mm, half_mm]))

    @model_validator(mode="after")
    def _lies_along_its_stringer(self) -> Self:
        if self.on == "stringer" and self.angle_deg:
            raise ValueError(f'gauge {self.name!r}: angle_deg is for a gauge with on = "skin"')
        return self


def each_stringer(stringers: Stringers, rivets: Rivets) -> tuple[Stringer, ...]:
    count, columns = len(stringers.x_mm), []
    for name, table in (("stringers", stringers), ("rivets", rivets)):
        for field, value in table:
            is_list = _depth(value) > (field == "y_mm")
            if is_list and len(value) != count:
                raise ValueError(
                    f"{name}.{field}: expected one value, or a list with one for each of "
                    f"{count} stringers, got {len(value)}"
                )
            columns.append(value if is_list else [value] * count)
    return tuple(map(Stringer, *columns))
