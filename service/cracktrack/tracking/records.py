"""What all records of an asset's log have: an identity, and a place in the order."""

from datetime import UTC, datetime
from typing import Annotated, Any, NamedTuple

from pydantic import AwareDatetime, BeforeValidator, Field

from cracktrack.tracking.validation import Cycles, Document, Name

# The source in a repair's key. No name can hold it, and it sorts last: a crack is found, and then
# repaired, at one count.
REPAIRS = "\U0010ffff"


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


Time = Annotated[AwareDatetime, BeforeValidator(_not_a_number)]


def id_of_time(time: datetime) -> str:
    """The same in any time zone, and of one width, so that such ids sort by time."""
    in_utc = time.astimezone(UTC) if 1 < time.year < 9999 else time  # else it may overflow
    return in_utc.isoformat(timespec="microseconds").replace("+00:00", "Z")


class Record(Document):
    cycles: Cycles
    id: Annotated[Name, BeforeValidator(integer_as_text)] | None = Field(
        None, description="Identifies the record within its source, in place of cycles."
    )
    time: Time | None = None

    @property
    def key(self) -> ObservationKey:
        return ObservationKey(self.cycles + 0.0, getattr(self, "source", ""), self.id or "")

    @property
    def identity(self) -> str:
        """Unique within a source: two records with the same identity are a resend or a clash."""
        return f"id:{self.id}" if self.id else f"cycles:{self.key.cycles!r}"

    def repeats(self, other: "Record") -> bool:
        """Whether both say the same. Time is left out, as gateways restamp what they resend."""
        mine, theirs = self._content(), other._content()
        if self.time and self.id == id_of_time(self.time):  # counted at the rate of its day
            theirs["cycles"] = mine["cycles"]
        return mine == theirs

    def _content(self) -> dict[str, Any]:
        return self.model_dump(exclude={"time"})
