"""The simulation samples: the asset's own prior, grown through its loads by its own physics."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.analysis.series import SizeSeries, exposure_at
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.prognosis import Prognosis, prognosis
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.clock import Clock
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.validation import InvalidInputError

_CRACKS = 4000
# A failed crack has no size. Leaving it out would keep only the slow ones, and holding it at its
# last size bends the line, so the samples stop while few have failed.
_FAILED_SHARE = 0.05
_BISECTIONS = 40


@dataclass(frozen=True)
class Samples:
    cycles: Floats
    size_mm: Floats


@dataclass(frozen=True)
class SimulatedCracks:
    """They bear the recorded loads until now, and the future load from then on."""

    clocks: Sequence[Clock]  # at the start, and wherever the load changes
    now: Clock
    horizon_cycles: float
    ahead: Prognosis

    @classmethod
    def of(cls, model: AssetModel, series: SizeSeries, rng: np.random.Generator) -> Self:
        now, zero = series.now, model.crack.exposure.zero()
        cloud = Cloud(model.crack, model.crack.prior.sample(rng, _CRACKS), zero)
        ahead = prognosis(cloud, zero, now.exposure, now.load, model.outlook.draw(rng, _CRACKS))
        horizon_cycles = model.definition.failure.horizon_cycles
        return cls(series.load_clocks, now, horizon_cycles, ahead)

    @property
    def now_cycles(self) -> float:
        return self.now.cycles or 0.0

    @property
    def origin_cycles(self) -> float:
        return self.clocks[0].cycles or 0.0

    def size_mm(self, cycles: float) -> Floats:
        """A crack that has failed keeps its size at failure."""
        if cycles >= self.now_cycles:
            grown_mm = self.ahead.size_after_mm(cycles - self.now_cycles)
        else:
            (exposure,) = exposure_at([*self.clocks, self.now], np.array([cycles]))
            grown_mm = self.ahead.cloud.cracks_at(exposure).size_mm
        return np.minimum(grown_mm, self.ahead.failure_size_mm)

    def samples(self, times: int, per_time: int) -> Samples:
        """Evenly spaced quantiles stand in for random draws, so that the seed hardly matters."""
        cycles = self.origin_cycles + np.linspace(0, self._span_cycles(), times)
        shares = (np.arange(per_time) + 0.5) / per_time
        sizes_mm = [np.quantile(self.size_mm(count), shares) for count in cycles]
        return Samples(np.repeat(cycles, per_time), np.concatenate(sizes_mm))

    def _span_cycles(self) -> float:
        """From the start until too many have failed, or until the horizon."""
        if self._too_many_failed(1.0):
            reason = (
                f"over {_FAILED_SHARE:.0%} of the prior's cracks fail in their first cycle, which "
                "leaves no growth to fit; narrow the prior, or give simulations"
            )
            raise InvalidInputError.at("initial.size_mm", reason)
        low, high = 1.0, 1.0 + self.now_cycles - self.origin_cycles + self.horizon_cycles
        for _ in range(_BISECTIONS):
            middle = (low * high) ** 0.5
            low, high = (low, middle) if self._too_many_failed(middle) else (middle, high)
        return low

    def _too_many_failed(self, elapsed: float) -> bool:
        size_mm = self.size_mm(self.origin_cycles + elapsed)
        has_failed = size_mm > (1 - 1e-9) * self.ahead.failure_size_mm  # absorbs rounding
        return bool(has_failed.mean() > _FAILED_SHARE)
