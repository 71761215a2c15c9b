"""Counts an asset's cycles, and the exposure that its loads add up to."""

from dataclasses import astuple, dataclass

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.loads import CyclicLoad
from cracktrack.tracking.load_records import LoadChange
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.records import Record


@dataclass(frozen=True)
class Clock:
    """A moment in an asset's life."""

    cycles: float | None  # None until the first observation says where the count begins
    exposure: Floats
    load: CyclicLoad  # in force from here on


def first_clock(model: AssetModel) -> Clock:
    load = model.loaded.cyclic_load(model.definition.load)
    return Clock(model.definition.initial.cycles, model.crack.exposure.zero(), load)


def advanced(model: AssetModel, clock: Clock, record: Record) -> Clock:
    cycles = record.cycles
    elapsed = 0.0 if clock.cycles is None else cycles - clock.cycles
    if elapsed < 0:
        raise ValueError(f"observations must come in order: got {cycles:g} after {clock.cycles:g}")
    load = model.loaded.cyclic_load(record.load) if isinstance(record, LoadChange) else clock.load
    return Clock(cycles, clock.exposure + model.crack.exposure.of(elapsed, clock.load), load)


def dump_clock(clock: Clock) -> tuple[object, ...]:
    return clock.cycles, clock.exposure.tolist(), astuple(clock.load)


def load_clock(cycles: float | None, exposure: list[float], load: list[float]) -> Clock:
    return Clock(cycles, np.array(exposure), CyclicLoad(*load))
