"""A monitored asset as a history for its fleet.

The history holds what the readings said and not what the filter concluded, which would feed the
fleet its own prior back.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from cracktrack.inference.sources import SizeSource
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats
from cracktrack.physics.panel import Panel
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.believing import is_empty
from cracktrack.tracking.clock import advanced, first_clock, run_to
from cracktrack.tracking.estimates import estimate
from cracktrack.tracking.frame_sizes import FrameSizer
from cracktrack.tracking.histories import CrackHistory, nearly_independent
from cracktrack.tracking.load_records import LoadChange, LoadSeries
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation, Reading, Repair, SizeReading, StrainFrame
from cracktrack.tracking.results import Estimate
from cracktrack.tracking.source_definitions import SizeSourceDefinition
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.timed import TimedReading
from cracktrack.tracking.uncertain import Normal
from cracktrack.tracking.validation import InvalidInputError
from cracktrack.tracking.wavelengths import as_strain

_MOST_READINGS = 200
_SAMPLE = 64  # particles that say where the crack was
_LOCATED = 0.9  # probability of the likeliest position
_COARSEST = 0.15  # of the size; a frame that says less is far from linear in it


class _Size(NamedTuple):
    cycles: float
    size_mm: float
    noise_mm: float
    bias_sd_mm: float
    x_mm: float
    y_mm: float


def history_of(
    name: str, model: AssetModel, state: TrackState, observations: Sequence[Observation]
) -> CrackHistory:
    """Of the present life, from the records that the state has not set aside, in their order."""
    began = state.repair.cycles if state.repair else -1.0
    if any(isinstance(each, LoadSeries) and each.cycles > began for each in observations):
        reason = (
            f"{name!r} has load series, which a history cannot hold; "
            "upload its sizes with their loads as blocks"
        )
        raise InvalidInputError.at("asset", reason)
    latest = estimate(model, state, name)
    sizes = np.array(list(_sizes(model, state, latest, observations))).reshape(-1, 6)
    cycles, size_mm, noise_mm, bias_sd_mm, x_mm, y_mm = sizes.T
    if len(np.unique(cycles)) < 2:
        reason = (
            f"{name!r} has too little to learn from: it needs sizes at two cycle counts, or strain "
            "frames that size a crack which the default filter has located"
        )
        raise InvalidInputError.at("asset", reason)
    cycles, size_mm, noise_mm = _binned(cycles, size_mm, noise_mm)
    bias = Normal(mean=0.0, sd=bias_sd_mm.max()) if bias_sd_mm.any() else 0.0
    placed = model.bundle is not None
    return CrackHistory(
        name=name,
        cycles=cycles.tolist(),
        size_mm=np.maximum(size_mm, 0.0).tolist(),
        noise_mm=np.maximum(noise_mm, 1e-6).tolist(),
        source=SizeSourceDefinition(kind="crack_size", noise_mm=np.median(noise_mm), bias_mm=bias),
        load=model.definition.load,
        stress_factor=model.typical_stress_factor,
        load_changes=tuple(each for each in observations if isinstance(each, LoadChange)),
        x_mm=x_mm[0] if placed else None,
        y_mm=y_mm[0] if placed else None,
    )


def _sizes(
    model: AssetModel, state: TrackState, latest: Estimate, observations: Sequence[Observation]
) -> Iterator[_Size]:
    belief, locations = state.belief, latest.diagnosis.locations
    chosen = belief.weights.resample(model.rng("history"), _SAMPLE)
    sample = belief.cloud.with_particles(belief.cloud.particles[:, chosen])
    # `sir` keeps no past, so it cannot say where the crack was when a frame was taken.
    located = latest.diagnosis.crack_probability * locations[0].probability if locations else 0.0
    knows_the_way = model.definition.filter.method != "sir" and located >= _LOCATED
    sizer = FrameSizer.of(model, state)
    for timed in _thinned(model, _believed(model, state, observations)):
        reading, source = timed.reading, model.sources[timed.reading.source]
        cracks = sample.cracks_at(timed.clock.exposure)
        place = _median_crack(model, cracks)
        if isinstance(source, SizeSource) and isinstance(reading, SizeReading):
            errors = latest.sources[source.name]
            measured = [
                reading.size_mm - errors.bias_mm.mean,
                reading.noise_mm or errors.noise_mm.p50,
                errors.bias_mm.sd,
            ]
            yield _Size(reading.cycles, *(np.array(measured) / source.multiple), *place[:2])
        elif isinstance(source, StrainSource) and knows_the_way and _has_started(cracks):
            size_mm, noise_mm = sizer.size_mm(timed, place)
            if noise_mm < _COARSEST * place[2]:
                # An error in the position puts the same error in every size.
                yield _Size(
                    reading.cycles, size_mm, noise_mm, latest.diagnosis.size_mm.sd, *place[:2]
                )


def _has_started(cracks: Cracks) -> bool:
    return cracks.absent is None or cracks.absent.mean() <= 1 - _LOCATED


def _median_crack(model: AssetModel, cracks: Cracks) -> Floats:
    """Its x, y and size. The position is kept in the domain, as a history's must be."""
    crack = np.median([cracks.x_mm, cracks.y_mm, cracks.size_mm], axis=1)
    if isinstance(panel := model.loaded.structure, Panel):
        crack[:2] = np.clip(crack[:2], *np.transpose([panel.x_range_mm, panel.y_range_mm]))
    return np.asarray(crack)


def _believed(
    model: AssetModel, state: TrackState, observations: Sequence[Observation]
) -> list[TimedReading]:
    """The readings that the estimate rests on: none from before a restart or a repair."""
    clock = replace(first_clock(model), cycles=None)
    readings: list[TimedReading] = []
    for record in (as_strain(model, each) for each in observations):
        if isinstance(record, StrainFrame) and record.baseline:
            continue
        clock = advanced(model, clock, record)
        if isinstance(record, Repair):
            readings.clear()
        elif isinstance(record, Reading) and not is_empty(record):
            readings.append(TimedReading(record, clock))
    readings = readings[len(readings) - min(state.support.readings, len(readings)) :]
    # The state's own count may have begun before the first of these.
    now = run_to(model.crack.exposure, clock, state.clock.cycles or 0.0)
    ahead = state.clock.exposure - now.exposure
    return [
        TimedReading(each.reading, replace(each.clock, exposure=each.clock.exposure + ahead))
        for each in readings
    ]


def _thinned(model: AssetModel, readings: Sequence[TimedReading]) -> list[TimedReading]:
    kept: list[TimedReading] = []
    for name, source in model.definition.sources.items():
        own = [timed for timed in readings if timed.reading.source == name]
        kept += compress(own, nearly_independent(len(own), source.noise_correlation))
    return sorted(kept, key=lambda timed: timed.reading.key)


def _binned(cycles: Floats, size_mm: Floats, noise_mm: Floats) -> tuple[Floats, Floats, Floats]:
    """Neighbors are averaged, so that a long log makes a history of bounded length."""
    if len(cycles) <= _MOST_READINGS:
        return cycles, size_mm, noise_mm
    group = np.arange(len(cycles)) * _MOST_READINGS // len(cycles)
    total, of_cycles, of_sizes = (
        np.bincount(group, each / noise_mm**2) for each in (1, cycles, size_mm)
    )
    return of_cycles / total, of_sizes / total, total**-0.5
