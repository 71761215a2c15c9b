"""Remaining useful life: from each particle's crack to its own failure, under its own future."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cracktrack.inference.cloud import CRITICAL_K, Cloud
from cracktrack.inference.prior import STRESS_FACTOR
from cracktrack.physics.arrays import Floats, Indices, Mask
from cracktrack.physics.forman import Passage, Peaks, gathered
from cracktrack.physics.loads import Loading, LoadMix, ln_opening, tensile_range
from cracktrack.physics.structure import Cracks

_ROUNDING = 1e-9  # in ln a


@dataclass(frozen=True)
class Future:
    """What readings cannot tell, drawn once for each particle's slot. Arrays have shape (n,)."""

    failure_size_mm: Floats | None
    toughness_mpa_sqrt_m: Floats | None
    peak_load: Floats | None  # the highest; None: the load stays as it is now
    load_ratio: Floats | None
    fine_scatter: Floats  # standard normal
    stress_factor: Floats | None = None  # None: each particle's own, as in the past
    mix: LoadMix | None = None  # scaled to that peak; None: one level


@dataclass(frozen=True)
class Prognosis:
    cloud: Cloud
    now: Cracks
    elapsed_cycles: Floats  # along the paths
    load_range: Floats  # in the future
    load_ratio: Floats | float
    speed: Floats  # reference cycles that one future cycle is worth
    failure_size_mm: Floats
    rul_cycles: Floats  # not cut at any horizon
    ends_at_range: Mask  # the structure's valid range ends before a criterion is met
    passages: tuple[Passage, ...] = ()  # under Forman's law, one for each option of the load
    option: Indices | int = 0  # that each particle takes

    def size_after_mm(self, cycles: float) -> Floats:
        """A crack that has failed stays at the size it failed at."""
        start, more = self.elapsed_cycles, cycles * self.speed
        each = [passage.after(start, more) for passage in self.passages]
        reached = np.choose(self.option, each) if each else start + more
        grown = self.cloud.paths.cracks_after(reached)
        return np.minimum(grown.size_mm, np.maximum(self.failure_size_mm, self.now.size_mm))


class _Ahead(NamedTuple):
    """The future load, in terms of the loads whose error the paths hold."""

    highest: Floats
    range: Floats
    ratio: Floats | float
    ln_worth: Floats  # of one count, in reference cycles
    mix: LoadMix | None  # of which it is a multiple


def prognosis(
    cloud: Cloud, survived: Floats, exposure: Floats, load: Loading, future: Future
) -> Prognosis:
    """At `exposure`, for a structure that is known to have held until the exposure `survived`."""
    if future.peak_load is not None or len(load.options) == 1:
        return _under(cloud, survived, exposure, _load_ahead(cloud, load, future), future)
    aheads = (_load_ahead(cloud, option, future) for option in load.options)
    return _shortest([_under(cloud, survived, exposure, ahead, future) for ahead in aheads])


def breaks_at_once(ahead: Prognosis, survived: Floats, peak: float, future: Future) -> Mask:
    """Whether this peak meets a failure criterion at each crack's present size."""
    criterion_mm = _criterion_mm(ahead.cloud, survived, np.asarray(peak), future)
    return np.asarray(criterion_mm <= ahead.now.size_mm * (1 + _ROUNDING))


def _shortest(options: list[Prognosis]) -> Prognosis:
    """Each particle's own worst case. The options share a highest peak, and so a failure size."""
    option = np.argmin([each.rul_cycles for each in options], axis=0)
    return replace(
        options[0],
        load_range=np.choose(option, [each.load_range for each in options]),
        load_ratio=np.choose(option, [each.load_ratio for each in options]),
        speed=np.choose(option, [each.speed for each in options]),
        rul_cycles=np.choose(option, [each.rul_cycles for each in options]),
        passages=tuple(passage for each in options for passage in each.passages),
        option=option,
    )


def _under(
    cloud: Cloud, survived: Floats, exposure: Floats, ahead: _Ahead, future: Future
) -> Prognosis:
    model = cloud.model
    elapsed = cloud.path_cycles(exposure)
    now = replace(cloud.cracks_at(exposure), absent=None)

    criterion_mm = _criterion_mm(cloud, survived, ahead.highest, future)
    range_end_mm = min(model.structure.valid_mm[1], float(np.exp(model.ln_edges[-1])))
    failure_mm = np.minimum(criterion_mm, range_end_mm)
    ln_span = np.log(failure_mm / now.size_mm)
    scale, variance = model.exposure, model.scatter.ln_life_variance(ln_span)
    if shared := model.scatter.shared:
        shift = np.log(ahead.range / scale.reference_range)
        opening = ln_opening(ahead.ratio, scale.reference_ratio)
        variance = variance + shared.variance_at(shift, opening)
    speed = np.exp(ahead.ln_worth + np.sqrt(variance) * future.fine_scatter)
    passage = Passage(cloud.approach, _peaks(cloud, ahead)) if model.is_forman else None
    end = cloud.paths.cycles_to(failure_mm)
    left = passage.cycles_between(elapsed, end) if passage else end - elapsed
    rul_cycles = np.where(ln_span > _ROUNDING, np.maximum(left, 0.0) / speed, 0.0)
    at_range = criterion_mm > failure_mm
    return Prognosis(
        cloud,
        now,
        elapsed,
        ahead.range,
        ahead.ratio,
        speed,
        failure_mm,
        rul_cycles,
        at_range,
        (passage,) if passage else (),
    )


def _load_ahead(cloud: Cloud, load: Loading, future: Future) -> _Ahead:
    scale, m = cloud.model.exposure, cloud.m
    highest = np.asarray(load.highest if future.peak_load is None else future.peak_load)
    if future.stress_factor is not None:
        highest = highest * future.stress_factor / cloud.values(STRESS_FACTOR)
    mix = load if future.peak_load is None and isinstance(load, LoadMix) else future.mix
    if mix is None:
        ratio = load.main_ratio if future.load_ratio is None else future.load_ratio
        load_range = tensile_range(highest, ratio)
        return _Ahead(highest, load_range, ratio, scale.ln_worth(m, load_range, ratio), None)
    multiple = highest / mix.highest
    ln_worth = np.log(scale.reference_cycles(scale.of(1.0, mix), m)) + m * np.log(multiple)
    return _Ahead(highest, multiple * mix.range, mix.ratio, ln_worth, mix)


def _peaks(cloud: Cloud, ahead: _Ahead) -> Peaks:
    if ahead.mix is None:
        return Peaks(np.atleast_2d(ahead.highest), np.ones((1, 1)))
    scale, levels = cloud.model.exposure, ahead.mix.levels
    peaks, shared_out = gathered(levels.peaks)
    worths = scale.reference_cycles(shared_out @ scale.worths(levels), cloud.m)
    return Peaks(np.outer(peaks, ahead.highest / ahead.mix.highest), worths / worths.sum(axis=0))


def _criterion_mm(cloud: Cloud, survived: Floats, peak: Floats, future: Future) -> Floats:
    """The size at which the first of the failure criteria is met."""
    size_mm, toughness = np.full(cloud.count, np.inf), future.toughness_mpa_sqrt_m
    if cloud.model.is_forman:  # at its critical K, the law itself breaks the structure
        toughness = np.minimum(cloud.values(CRITICAL_K), np.inf if toughness is None else toughness)
    if toughness is not None:
        k_at_unit_load = toughness / (peak * np.exp(cloud.ln_k_factor))
        size_mm = cloud.paths.critical_size_mm(k_at_unit_load, cloud.cracks_at(survived).size_mm)
    if future.failure_size_mm is not None:
        size_mm = np.minimum(size_mm, future.failure_size_mm)
    return size_mm
