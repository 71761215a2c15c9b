"""A place in an asset's log."""

import json
from typing import NamedTuple, Self

from cracktrack.tracking import ObservationKey


class Cursor(NamedTuple):
    """Stands for the records up to `key` among the first `arrivals` that were stored.

    A key alone would not do, as a record that arrives later may sort before it.
    """

    key: ObservationKey
    arrivals: int

    def covers(self, other: "Cursor") -> bool:
        return self.key >= other.key and self.arrivals >= other.arrivals

    def join(self, other: "Cursor") -> "Cursor":
        """The least cursor that covers both."""
        return Cursor(max(self.key, other.key), max(self.arrivals, other.arrivals))

    def to_json(self) -> str:
        return json.dumps(self)

    @classmethod
    def from_json(cls, text: str) -> Self:
        match json.loads(text):
            case [[float() | int() as cycles, str(source), str(record_id)], int(arrivals)]:
                return cls(ObservationKey(cycles, source, record_id), arrivals)
        raise ValueError(f"expected a cursor, got {text!r:.80}")


START = Cursor(ObservationKey(-1.0, "", ""), 0)
