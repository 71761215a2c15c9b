"""Loads, as users write them."""

from typing import Self

from pydantic import Field, model_validator

from cracktrack.tracking.quantities import Length, Level, Ratio
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document

_LEVEL_FIELDS = ("max_stress_mpa", "max_force_n", "pressure_mpa")


class LoadLevel(Document):
    """A peak load, given in exactly one of three ways."""

    max_stress_mpa: Uncertain | None = None
    max_force_n: Uncertain | None = None
    pressure_mpa: Uncertain | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None

    @property
    def level_field(self) -> str:
        return next(name for name in _LEVEL_FIELDS if getattr(self, name) is not None)

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if sum(getattr(self, name) is not None for name in _LEVEL_FIELDS) != 1:
            raise ValueError("give exactly one of max_stress_mpa, max_force_n and pressure_mpa")
        if len({self.pressure_mpa is None, self.radius_mm is None, self.thickness_mm is None}) > 1:
            raise ValueError("pressure_mpa, radius_mm and thickness_mm go together")
        return self


class Load(LoadLevel):
    """A known constant-amplitude load."""

    max_stress_mpa: Level | None = None
    max_force_n: Level | None = None
    pressure_mpa: Level | None = None
    ratio: Ratio


class FutureLoad(LoadLevel):
    """The load that RUL assumes. It may be uncertain."""

    ratio: Uncertain | None = Field(None, description="The default is the latest load's.")
    stress_factor: Uncertain | None = Field(None, description="The default is the asset's.")
