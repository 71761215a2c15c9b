"""What RUL assumes beyond the crack itself: the failure criteria and the future load."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.inference.cloud import CRITICAL_K
from cracktrack.inference.marginals import Marginal
from cracktrack.inference.prior import SIZE, STRESS_FACTOR, X, Y
from cracktrack.inference.prognosis import Future
from cracktrack.physics.arrays import Floats
from cracktrack.physics.geometries import LARGEST_CRACK_MM, SMALLEST_CRACK_MM
from cracktrack.physics.loads import CyclicLoad, Loading, LoadMix
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.priors import STRESS_FACTOR_RANGE, TOUGHNESS_RANGE_MPA_SQRT_M
from cracktrack.tracking.structures import LoadedStructure
from cracktrack.tracking.uncertain import Uncertain, marginal
from cracktrack.tracking.validation import InvalidInputError

_RARE = 1e-3
_SCALE_RANGE = (0.01, 100.0)


@dataclass(frozen=True)
class Outlook:
    failure_size_mm: Marginal | None
    toughness_mpa_sqrt_m: Marginal | None
    future_level: Marginal | None  # in the user's terms; of a mix, its scale
    units_per_level: float
    future_ratio: Marginal | None
    future_stress_factor: Marginal | None
    future_mix: LoadMix | None = None

    @classmethod
    def of(cls, definition: AssetDefinition, loaded: LoadedStructure) -> Self:
        failure, load = definition.failure, definition.future_load
        size = _optional("failure.size_mm", failure.size_mm, SMALLEST_CRACK_MM, LARGEST_CRACK_MM)
        toughness = _optional(
            "failure.toughness_mpa_sqrt_m",
            failure.toughness_mpa_sqrt_m,
            *TOUGHNESS_RANGE_MPA_SQRT_M,
        )
        if load is None:
            return cls(size, toughness, None, 1.0, None, None)
        factor = _optional("future_load.stress_factor", load.stress_factor, *STRESS_FACTOR_RANGE)
        if load.blocks:
            mix, scale = loaded.mix("future_load", load), 1.0 if load.scale is None else load.scale
            level = marginal("future_load.scale", scale, *_SCALE_RANGE)
            return cls(size, toughness, level, mix.highest, None, factor, mix)
        name = load.level_field
        level = marginal(f"future_load.{name}", getattr(load, name), 1e-6, 1e9)
        units_per_level = float(loaded.peak("future_load", load, np.array(1.0)))
        ratio = _optional("future_load.ratio", load.ratio, -100.0, 1 - 1e-6)
        return cls(size, toughness, level, units_per_level, ratio, factor)

    def draw(self, rng: np.random.Generator, count: int) -> Future:
        def drawn(uncertain: Marginal | None) -> Floats | None:
            return None if uncertain is None else uncertain.draw(rng, count)

        level = drawn(self.future_level)
        return Future(
            failure_size_mm=drawn(self.failure_size_mm),
            toughness_mpa_sqrt_m=drawn(self.toughness_mpa_sqrt_m),
            peak_load=None if level is None else level * self.units_per_level,
            load_ratio=drawn(self.future_ratio),
            fine_scatter=rng.standard_normal(count),
            stress_factor=drawn(self.future_stress_factor),
            mix=self.future_mix,
        )

    def typical_load(self, in_force: Loading, own_stress_factor: float) -> Loading | None:
        """The future load at its medians, as if at the asset's stress factor; None if not given."""
        if self.future_level is None:
            return None
        peak = self.future_level.quantile(0.5) * self.units_per_level
        if self.future_stress_factor:
            peak *= self.future_stress_factor.quantile(0.5) / own_stress_factor
        if mix := self.future_mix:
            peaks = mix.levels.peaks * peak / mix.highest
            return LoadMix.of(mix.levels._replace(peaks=peaks), peak, peak)
        ratio = self.future_ratio.quantile(0.5) if self.future_ratio else in_force.main_ratio
        return CyclicLoad(peak, ratio)

    def refuse_failed_start(self, initial_size_mm: Marginal) -> None:
        if self.failure_size_mm is None:
            return
        failure_mm = self.failure_size_mm.quantile(1 - _RARE)
        if initial_size_mm.quantile(_RARE) >= failure_mm:
            reason = f"should be below failure.size_mm, {failure_mm:g}"
            raise InvalidInputError.at("initial.size_mm", reason)

    def largest_failure_mm(
        self, loaded: LoadedStructure, peak: float, crack: dict[str, Marginal]
    ) -> float:
        """A size that nearly every crack fails before; it tells where the grid must be fine."""
        largest_mm = loaded.structure.valid_mm[1]
        if self.failure_size_mm is not None:
            largest_mm = min(largest_mm, self.failure_size_mm.quantile(1 - _RARE))
        limits = [each for each in (self.toughness_mpa_sqrt_m, crack.get(CRITICAL_K)) if each]
        if not limits:
            return largest_mm
        if self.future_level is not None:
            peak = min(peak, self.future_level.quantile(_RARE) * self.units_per_level)
        factors = (crack[STRESS_FACTOR], self.future_stress_factor)
        peak *= min(factor.quantile(_RARE) for factor in factors if factor is not None)
        start = Cracks(*(np.array([crack[name].quantile(0.5)]) for name in (X, Y, SIZE)))
        sizes_mm = np.geomspace(start.size_mm[0], max(largest_mm, 1.01 * start.size_mm[0]), 64)
        profile = loaded.structure.profile(np.log(sizes_mm), start, np.array([3.0]))
        k_max = peak * np.exp(profile.ln_k_worst_tip[:, 0])
        critical_mm = sizes_mm[k_max >= min(each.quantile(1 - _RARE) for each in limits)]
        return float(critical_mm.min(initial=largest_mm))


def _optional(field: str, value: Uncertain | None, low: float, high: float) -> Marginal | None:
    return None if value is None else marginal(field, value, low, high)
