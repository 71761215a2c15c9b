"""The records that tell of the load."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from cracktrack.physics.arrays import Floats
from cracktrack.tracking.load_definitions import Load, Series
from cracktrack.tracking.records import Record
from cracktrack.tracking.structures import LoadedStructure


class LoadChange(Record):
    """In force from `cycles` until the next change."""

    load: Load


class LoadSeries(Record):
    """The load as it was measured up to `cycles`. For its span it replaces the load in force."""

    series: Series

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if (start := self.series.from_cycles) > self.cycles:
            raise ValueError(
                f"series.from_cycles ({start:.15g}) is after cycles ({self.cycles:.15g}), "
                "the count at the last sample"
            )
        return self

    @property
    def start_cycles(self) -> float:
        """A series that names one count, such as flight 1201, spans the count that ends there."""
        start = self.series.from_cycles
        return start if start < self.cycles else max(start - 1.0, 0.0)

    def unit_loads(self, loaded: LoadedStructure) -> Floats:
        samples = np.array(getattr(self.series, self.series.level_field))
        return loaded.peak("series", self.series, samples)


LoadRecord = LoadChange | LoadSeries


def load_schema(document: Mapping[str, object]) -> type[LoadRecord] | None:
    """None unless the document is meant to tell of the load."""
    return LoadChange if "load" in document else LoadSeries if "series" in document else None


def check_load(loaded: LoadedStructure, record: LoadRecord) -> None:
    """Raise `InvalidInputError` unless the structure can be loaded in these terms."""
    if isinstance(record, LoadSeries):
        record.unit_loads(loaded)
    else:
        loaded.cyclic_load(record.load)
