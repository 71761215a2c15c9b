"""Counts an asset's cycles, and the exposure that its loads add up to.

Each count is charged with the load in force as it passes. A series that comes to cover it takes
that charge back and puts its own cycles in its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.loads import Levels, Loading
from cracktrack.tracking.load_records import LoadChange, LoadSeries
from cracktrack.tracking.metering import Meter, dump_loading, dump_meter, load_loading, load_meter
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Repair
from cracktrack.tracking.records import Record

_MOST_SPELLS = 8  # that a series can take back


class Spell(NamedTuple):
    """Counts that were charged with one load, and that no series has covered."""

    from_cycles: float
    to_cycles: float
    worth: tuple[float, ...]  # of one count

    def cycles_after(self, cycles: float) -> float:
        return max(self.to_cycles - max(self.from_cycles, cycles), 0.0)


@dataclass(frozen=True)
class Clock:
    """A moment in an asset's life."""

    cycles: float | None  # None until the first observation says where the count begins
    exposure: Floats
    load: Loading  # in force from here on
    spells: tuple[Spell, ...] = ()
    meter: Meter | None = None  # None until the first series
    # Exposure never falls, as readings are ordered by it. What was charged too much waits here,
    # and is set against what comes next.
    surplus: Floats | float = 0.0
    repaired_at_worth: float = 0.0  # the middling exposure at which this life began

    @property
    def stated_load(self) -> Loading:
        return self.meter.stated if self.meter else self.load


def first_clock(model: AssetModel) -> Clock:
    load = model.loaded.cyclic_load(model.definition.load)
    return Clock(model.definition.initial.cycles, model.crack.exposure.zero(), load)


def advanced(model: AssetModel, clock: Clock, record: Record) -> Clock:
    if clock.cycles is not None and record.cycles < clock.cycles:
        order = f"got {record.cycles:g} after {clock.cycles:g}"
        raise ValueError(f"observations must come in order: {order}")
    scale = model.crack.exposure
    if isinstance(record, LoadSeries):
        return _measured(model, run_to(scale, clock, record.start_cycles), record)
    clock = run_to(scale, clock, record.cycles)
    if isinstance(record, Repair):
        return _repaired(scale, clock)
    if not isinstance(record, LoadChange):
        return clock
    load = model.loaded.cyclic_load(record.load)
    meter = clock.meter.under(load) if clock.meter else None
    return replace(clock, load=meter.load if meter else load, meter=meter)


def run_to(scale: ExposureScale, clock: Clock, cycles: float) -> Clock:
    """Under the load in force. A clock that is there already, or beyond, stays as it is."""
    if clock.cycles is None:
        return replace(clock, cycles=cycles)
    if cycles <= clock.cycles:
        return clock
    worth, spells = scale.of(1.0, clock.load), clock.spells
    spell = Spell(clock.cycles, cycles, tuple(worth.tolist()))
    if spells and (spells[-1].to_cycles, spells[-1].worth) == (clock.cycles, spell.worth):
        spells, spell = spells[:-1], spells[-1]._replace(to_cycles=cycles)
    charged = _charged(scale, clock, (cycles - clock.cycles) * worth, scale.harshest(clock.load))
    return replace(charged, cycles=cycles, spells=(*spells, spell)[-_MOST_SPELLS:])


def _repaired(scale: ExposureScale, clock: Clock) -> Clock:
    """The old crack's charges are not taken back from the new one."""
    return replace(
        clock,
        spells=tuple(spell._replace(worth=(0.0,)) for spell in clock.spells),
        meter=clock.meter and clock.meter.repaired(),
        surplus=0.0,
        repaired_at_worth=scale.middling(clock.exposure),
    )


def _measured(model: AssetModel, clock: Clock, record: LoadSeries) -> Clock:
    scale, start = model.crack.exposure, record.start_cycles
    span, ahead = record.cycles - start, record.cycles - (clock.cycles or 0.0)
    # Counts that an earlier series has covered must not thin out the mean a second time.
    passed = sum(spell.cycles_after(start) for spell in clock.spells)
    new = passed + ahead if clock.meter else span
    meter = clock.meter or Meter(clock.load)
    meter, worth, cycles = meter.read(scale, record.unit_loads(model.loaded), span, new)
    assumed = np.zeros_like(worth)
    for spell in clock.spells:
        assumed += spell.cycles_after(start) * np.array(spell.worth)
    if assumed.any():
        off = abs(scale.middling(assumed - (1 - ahead / new) * worth))
        meter = replace(meter, misplaced=max(meter.misplaced, off))
    spells = tuple(
        spell._replace(to_cycles=min(spell.to_cycles, start))
        for spell in clock.spells
        if spell.from_cycles < start
    )
    charged = _charged(scale, clock, worth - assumed, cycles)
    return replace(charged, cycles=record.cycles, load=meter.load, spells=spells, meter=meter)


def _charged(scale: ExposureScale, clock: Clock, worth: Floats, cycles: Levels) -> Clock:
    due = worth - clock.surplus
    exposure = scale.after(clock.exposure, np.maximum(due, 0.0), cycles)
    surplus = np.maximum(-due, 0.0) if (due < 0).any() else 0.0
    return replace(clock, exposure=exposure, surplus=surplus)


def dump_clock(clock: Clock) -> tuple[object, ...]:
    meter, surplus = clock.meter and dump_meter(clock.meter), np.asarray(clock.surplus).tolist()
    first = clock.cycles, clock.exposure.tolist(), dump_loading(clock.stated_load)
    return *first, clock.spells, meter, surplus, clock.repaired_at_worth


def load_clock(
    cycles: float | None,
    exposure: list[float],
    load: list[Any],
    spells: Sequence[Any] = (),
    meter: list[Any] | None = None,
    surplus: list[float] | float = 0.0,
    repaired_at_worth: float = 0.0,
) -> Clock:
    """The defaults serve clocks that were stored before there were series."""
    stated = load_loading(load)
    metered = load_meter(stated, meter) if meter else None
    return Clock(
        cycles,
        np.array(exposure),
        metered.load if metered else stated,
        tuple(Spell(start, end, tuple(worth)) for start, end, worth in spells),
        metered,
        np.array(surplus) if isinstance(surplus, list) else surplus,
        repaired_at_worth,
    )
