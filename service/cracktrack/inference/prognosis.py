"""Remaining useful life: from each particle's crack to its own failure, under its own future."""

from dataclasses import dataclass

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.prior import STRESS_FACTOR
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.physics.loads import CyclicLoad, ln_opening, tensile_range
from cracktrack.physics.structure import Cracks


@dataclass(frozen=True)
class Future:
    """What readings cannot tell, drawn once for each particle's slot. Arrays have shape (n,)."""

    failure_size_mm: Floats | None
    toughness_mpa_sqrt_m: Floats | None
    peak_load: Floats | None  # None: as it is now
    load_ratio: Floats | None
    fine_scatter: Floats  # standard normal
    stress_factor: Floats | None = None  # None: each particle's own, as in the past


@dataclass(frozen=True)
class Prognosis:
    cloud: Cloud
    now: Cracks
    elapsed_cycles: Floats  # at the reference load
    load_range: Floats  # in the future
    load_ratio: Floats | float
    speed: Floats  # reference cycles that one future cycle is worth
    failure_size_mm: Floats
    rul_cycles: Floats  # not cut at any horizon
    ends_at_range: Mask  # the structure's valid range ends before a criterion is met

    def size_after_mm(self, cycles: float) -> Floats:
        """A crack that has failed stays at the size it failed at."""
        grown = self.cloud.paths.cracks_after(self.elapsed_cycles + cycles * self.speed)
        return np.minimum(grown.size_mm, np.maximum(self.failure_size_mm, self.now.size_mm))


def prognosis(
    cloud: Cloud, survived: Floats, exposure: Floats, load: CyclicLoad, future: Future
) -> Prognosis:
    """At `exposure`, for a structure that is known to have held until the exposure `survived`."""
    model = cloud.model
    elapsed = cloud.elapsed_cycles(exposure)
    now = cloud.paths.cracks_after(elapsed)
    peak = load.peak if future.peak_load is None else future.peak_load
    if future.stress_factor is not None:  # in terms of the loads whose error the paths hold
        peak = peak * future.stress_factor / cloud.values(STRESS_FACTOR)
    ratio = load.ratio if future.load_ratio is None else future.load_ratio

    criterion_mm = _criterion_mm(cloud, survived, peak, future)
    range_end_mm = min(model.structure.valid_mm[1], float(np.exp(model.ln_edges[-1])))
    failure_mm = np.minimum(criterion_mm, range_end_mm)
    ln_span = np.log(failure_mm / now.size_mm)
    load_range = tensile_range(peak, ratio)
    scale, variance = model.exposure, model.scatter.ln_life_variance(ln_span)
    if shared := model.scatter.shared:
        shift = np.log(load_range / scale.reference_range)
        variance = variance + shared.variance_at(shift, ln_opening(ratio, scale.reference_ratio))
    ln_worth = scale.ln_worth(cloud.m, load_range, ratio)
    speed = np.exp(ln_worth + np.sqrt(variance) * future.fine_scatter)
    remaining = np.maximum(cloud.paths.cycles_to(failure_mm) - elapsed, 0.0) / speed
    rul_cycles = np.where(ln_span > 1e-9, remaining, 0.0)  # the margin absorbs rounding
    ends_at_range = criterion_mm > failure_mm
    return Prognosis(
        cloud, now, elapsed, load_range, ratio, speed, failure_mm, rul_cycles, ends_at_range
    )


def _criterion_mm(cloud: Cloud, survived: Floats, peak: Floats | float, future: Future) -> Floats:
    """The size at which the first of the failure criteria is met."""
    size_mm = np.full(cloud.count, np.inf)
    if future.toughness_mpa_sqrt_m is not None:
        k_at_unit_load = future.toughness_mpa_sqrt_m / (peak * np.exp(cloud.ln_k_factor))
        size_mm = cloud.paths.critical_size_mm(k_at_unit_load, cloud.cracks_at(survived).size_mm)
    if future.failure_size_mm is not None:
        size_mm = np.minimum(size_mm, future.failure_size_mm)
    return size_mm
