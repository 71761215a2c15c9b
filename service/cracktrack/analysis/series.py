"""One source's crack-size readings, as arrays for a method that takes a whole history at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from cracktrack.analysis.lives import fits_asset, last_repair
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.tracking.absurdity import is_absurd_load
from cracktrack.tracking.clock import Clock, advanced, first_clock, run_to
from cracktrack.tracking.load_records import LoadRecord, LoadSeries
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Frame, Observation, Repair, SizeReading
from cracktrack.tracking.validation import InvalidInputError

MOST_READINGS = 100_000


@dataclass(frozen=True)
class SizeSeries:
    """Readings in the order of their keys. Arrays have one row for each."""

    source: str
    multiple: float  # how many times a the source reads
    cycles: Floats
    exposure: Floats  # (readings, exponents), since the count at which the initial size holds
    reading_mm: Floats  # in the source's own measure, bias and all
    noise_mm: Floats  # in that measure too; NaN where a reading gave none
    load_clocks: Sequence[Clock]  # at the start, at each other load, and at the ends of each series
    now: Clock  # at the last record of any kind, from which RUL counts
    left_out: int  # records that the filter would not use either: misfits, and absurd loads
    later_readings: int  # from other sources, after the last of this one's

    def __len__(self) -> int:
        return len(self.cycles)

    @property
    def load_change_cycles(self) -> Floats:
        pairs = pairwise(self.load_clocks)
        return np.array([new.cycles for old, new in pairs if new.stated_load != old.stated_load])

    def take(self, chosen: Indices) -> Self:
        """Some of the readings, of the same crack under the same loads."""
        return replace(
            self,
            cycles=self.cycles[chosen],
            exposure=self.exposure[chosen],
            reading_mm=self.reading_mm[chosen],
            noise_mm=self.noise_mm[chosen],
        )


def size_series(
    model: AssetModel, observations: Sequence[Observation], source: str | None = None
) -> SizeSeries:
    """Of the last life, from records in any order. `source` may be None if only one gives sizes."""
    if model.crack.is_forman:
        reason = "fits and fusion take 'paris' or 'walker'; only the filter follows 'forman'"
        raise InvalidInputError.at("growth.law", reason)
    chosen = _size_source(model, source)
    usable = [record for record in observations if _is_usable(model, record)]
    # A baseline frame is of the healthy panel, and says nothing of the count.
    records = _without_repeats(
        [each for each in usable if not (isinstance(each, Frame) and each.baseline)]
    )
    repair = last_repair(model, records)
    life = [each for each in records if repair is None or each.key > repair.key]
    readings = [
        each for each in life if isinstance(each, SizeReading) and each.source == chosen.name
    ]
    if not readings:
        reason = f"there are no readings from {chosen.name!r}"
        if repair:
            reason += f" since the repair at {repair.cycles:.15g} cycles"
        if any(isinstance(each, Frame) for each in life):
            reason += ", and strain frames are not fitted"
        raise InvalidInputError.at("observations", reason)
    if len(readings) > MOST_READINGS:
        reason = f"at most {MOST_READINGS:,} readings can be taken at once, got {len(readings):,}"
        raise InvalidInputError.at("observations", reason)
    clocks = _load_clocks(model, records)
    now = run_to(model.crack.exposure, clocks[-1], records[-1].cycles)
    cycles = np.array([each.cycles for each in readings], dtype=float)
    return SizeSeries(
        source=chosen.name,
        multiple=chosen.multiple,
        cycles=cycles,
        exposure=exposure_at([*clocks, now], cycles),
        reading_mm=np.array([each.size_mm for each in readings], dtype=float),
        noise_mm=np.array([each.noise_mm for each in readings], dtype=float),
        load_clocks=clocks,
        now=now,
        left_out=len(observations) - len(usable),
        later_readings=sum(
            each.cycles > cycles[-1] for each in life if not isinstance(each, LoadRecord)
        ),
    )


def _without_repeats(records: Sequence[Observation]) -> list[Observation]:
    """In the order of their keys. As in the service, a record that is sent again counts once."""
    ordered = sorted(records, key=lambda each: each.key)
    return [
        record
        for before, record in zip((None, *ordered), ordered, strict=False)
        if not (before and before.key == record.key and record.repeats(before))
    ]


def _size_source(model: AssetModel, name: str | None) -> SizeSource:
    sized = {key: each for key, each in model.sources.items() if isinstance(each, SizeSource)}
    listed = ", ".join(map(repr, sized))
    if not sized:
        reason = "this method needs crack sizes, and the asset has strain sources only"
    elif name is None and len(sized) == 1:
        return next(iter(sized.values()))
    elif name is None:
        reason = f"is required, as the asset has several crack-size sources: {listed}"
    elif name in sized:
        return sized[name]
    else:
        what = "gives strain" if name in model.sources else "is unknown"
        reason = f"{name!r} {what}; crack sizes come from {listed}"
    raise InvalidInputError.at("source", reason)


def _is_usable(model: AssetModel, record: Observation) -> bool:
    if not fits_asset(model, record):
        return False
    if isinstance(record, LoadRecord):
        return not is_absurd_load(model, advanced(model, first_clock(model), record).load)
    return True


def _load_clocks(model: AssetModel, records: Sequence[Observation]) -> list[Clock]:
    scale, first = model.crack.exposure, records[0]
    start = first.start_cycles if isinstance(first, LoadSeries) else first.cycles
    clocks = [first_clock(model)]
    if clocks[0].cycles is None:
        clocks = [run_to(scale, clocks[0], start)]
    for record in records:
        if isinstance(record, Repair):
            clocks = [replace(advanced(model, clocks[-1], record), exposure=scale.zero())]
        if isinstance(record, LoadSeries):
            gap = run_to(scale, clocks[-1], record.start_cycles)
            clocks += [gap] if gap is not clocks[-1] else []
        if isinstance(record, LoadRecord):
            clock = advanced(model, clocks[-1], record)
            if isinstance(record, LoadSeries) or clock.stated_load != clocks[-1].stated_load:
                clocks.append(clock)
    return clocks


def exposure_at(clocks: Sequence[Clock], cycles: Floats) -> Floats:
    """Between clocks, exposure comes evenly; so a reading within a series gets its share of it."""
    since = np.array([clock.cycles for clock in clocks], dtype=float)
    exposures = np.array([clock.exposure for clock in clocks])
    before = np.searchsorted(since, cycles, side="right") - 1
    after = np.minimum(before + 1, len(since) - 1)
    span = np.where(after > before, since[after] - since[before], 1.0)[:, np.newaxis]
    per_cycle = (exposures[after] - exposures[before]) / span
    return np.asarray(exposures[before] + (cycles - since[before])[:, np.newaxis] * per_cycle)
