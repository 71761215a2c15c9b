"""Loads, as users write them."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from cracktrack.tracking.quantities import Length, Level, Ratio
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Cycles, Document, Number

MOST_BLOCKS = 1000
MOST_SAMPLES = 100_000

Count = Annotated[Number, Field(ge=1e-9, le=1e12)]
Samples = Annotated[
    tuple[Annotated[Number, Field(ge=-1e9, le=1e9)], ...],
    Field(min_length=1, max_length=MOST_SAMPLES, fail_fast=True),
]


class LoadTerms(Document):
    """A load that is given in exactly one of three ways: as stress, force or pressure."""

    level_fields: ClassVar[tuple[str, ...]] = ("max_stress_mpa", "max_force_n", "pressure_mpa")

    @property
    def level_field(self) -> str:
        return next(name for name in self.level_fields if getattr(self, name) is not None)

    @property
    def shell_mm(self) -> tuple[float, float] | None:
        """The radius and the thickness that go with a pressure."""
        radius_mm, thickness_mm = (getattr(self, name) for name in ("radius_mm", "thickness_mm"))
        return None if radius_mm is None else (radius_mm, thickness_mm)

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        given = {name for name, value in self if value is not None}
        of_a_shell = {"pressure_mpa", "radius_mm", "thickness_mm"}
        if "blocks" in given:
            if stray := sorted(given & {*self.level_fields, *of_a_shell, "ratio"}):
                raise ValueError(f"with blocks, {stray[0]} belongs in each block")
        elif stray := sorted(given & {"repeats_every_cycles", "scale"}):
            raise ValueError(f"{stray[0]} goes with blocks")
        elif len(given & set(self.level_fields)) != 1:
            raise ValueError("give exactly one of {}, {} and {}".format(*self.level_fields))
        elif given & of_a_shell not in (set(), of_a_shell):
            raise ValueError("pressure_mpa, radius_mm and thickness_mm go together")
        return self


class Block(LoadTerms):
    """So many cycles at one level, in each pass through a mix."""

    cycles: Count
    max_stress_mpa: Level | None = None
    max_force_n: Level | None = None
    pressure_mpa: Level | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None
    ratio: Ratio


class Mix(LoadTerms):
    blocks: tuple[Block, ...] | None = Field(
        None,
        min_length=1,
        max_length=MOST_BLOCKS,
        description="A repeating mix, in place of one level. Overload retardation is not modeled.",
    )
    repeats_every_cycles: Count | None = Field(
        None, description="One pass, on the asset's counter. The default is the blocks' cycles."
    )


class Load(Mix):
    """A known load: one level and its ratio, or blocks."""

    max_stress_mpa: Level | None = None
    max_force_n: Level | None = None
    pressure_mpa: Level | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None
    ratio: Ratio | None = Field(None, validate_default=True, description="Required of a level.")

    @field_validator("ratio")
    @classmethod
    def _a_level_has_one(cls, ratio: float | None, info: ValidationInfo) -> float | None:
        # Blocks that are at fault are missing from the data, and have their own error.
        if ratio is None and info.data.get("blocks", ()) is None:
            raise PydanticKnownError("missing")
        return ratio


class FutureLoad(Mix):
    """The load that RUL assumes. It may be uncertain."""

    max_stress_mpa: Uncertain | None = None
    max_force_n: Uncertain | None = None
    pressure_mpa: Uncertain | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None
    ratio: Uncertain | None = Field(None, description="The default is the latest load's.")
    scale: Uncertain | None = Field(None, description="On the peaks of all blocks; by default 1.")
    stress_factor: Uncertain | None = Field(None, description="The default is the asset's.")


class Series(LoadTerms):
    """Samples of the load in the order of time, or only its peaks and valleys."""

    level_fields: ClassVar[tuple[str, ...]] = ("stress_mpa", "force_n", "pressure_mpa")

    from_cycles: Cycles = Field(description="The asset's count at the first sample.")
    stress_mpa: Samples | None = None
    force_n: Samples | None = None
    pressure_mpa: Samples | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None
