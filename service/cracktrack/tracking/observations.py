"""The records of an asset's log: strain frames, size readings and changes of load."""

from typing import Annotated, Any, NamedTuple

from pydantic import AwareDatetime, BeforeValidator, Field

from cracktrack.tracking.asset import Level, Load, NoiseMicrostrain, NoiseMm
from cracktrack.tracking.validation import Cycles, Document, Name, Number


class ObservationKey(NamedTuple):
    """Records apply in the order of this key, with text compared by code point."""

    cycles: float
    source: str  # empty for a change of load, which so comes before the readings of its cycle
    id: str  # empty where none was given


def integer_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _not_a_number(value: object) -> object:
    # pydantic would read a number, or a string of digits, as a Unix time.
    if isinstance(value, int | float) or (isinstance(value, str) and ":" not in value):
        raise ValueError("should be an RFC 3339 time such as 2026-01-31T12:00:00Z")
    return value


class Record(Document):
    cycles: Cycles
    id: Annotated[Name, BeforeValidator(integer_as_text)] | None = Field(
        None, description="Identifies the record within its source, in place of cycles."
    )
    time: Annotated[AwareDatetime, BeforeValidator(_not_a_number)] | None = None

    @property
    def key(self) -> ObservationKey:
        return ObservationKey(self.cycles + 0.0, getattr(self, "source", ""), self.id or "")

    @property
    def identity(self) -> str:
        """Unique within a source: two records with the same identity are a resend or a clash."""
        return f"id:{self.id}" if self.id else f"cycles:{self.key.cycles!r}"

    def repeats(self, other: "Record") -> bool:
        """Whether both say the same. Time is left out, as gateways restamp what they resend."""
        return self._content() == other._content()

    def _content(self) -> dict[str, Any]:
        return self.model_dump(exclude={"time"})


class StrainFrame(Record):
    source: Name
    microstrain: dict[Name, Number | None] = Field(description="By gauge; null or absent if lost.")
    frame_force_n: Level | None = Field(None, description="The default is the peak load.")
    noise_microstrain: NoiseMicrostrain | None = Field(
        None, description="The sd of one gauge in this frame, in place of the source's."
    )

    def _content(self) -> dict[str, Any]:
        present = {gauge: value for gauge, value in self.microstrain.items() if value is not None}
        return super()._content() | {"microstrain": present}


class SizeReading(Record):
    source: Name
    size_mm: Number = Field(ge=0, description="In the source's own measure, a or 2a.")
    noise_mm: NoiseMm | None = Field(None, description="Its own sd, in place of the source's.")


class LoadChange(Record):
    """In force from `cycles` until the next change."""

    load: Load


Reading = StrainFrame | SizeReading
Observation = StrainFrame | SizeReading | LoadChange
