"""What every fit starts from: an asset's law and priors, and one source's readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from cracktrack.analysis.fits.law import Law
from cracktrack.analysis.fits.noise import Noise
from cracktrack.analysis.fits.priors import Priors
from cracktrack.analysis.fits.screening import refuse_no_growth, refuse_too_few, wild_readings
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.analysis.lives import in_last_life
from cracktrack.analysis.series import SizeSeries, size_series
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation

Values = Mapping[Parameter, float]
Trials = Mapping[Parameter, Floats]
"""All four parameters of n cracks, each of shape (n,)."""


@dataclass(frozen=True)
class Problem:
    model: AssetModel
    law: Law
    priors: Priors
    series: SizeSeries
    spike_cycles: Floats  # of the readings that were set aside

    @classmethod
    def of(cls, model: AssetModel, observations: Sequence[Observation], source: str | None) -> Self:
        """Raise `InvalidInputError` unless the readings show a crack that grows."""
        model = in_last_life(model, observations)
        series = size_series(model, observations, source)
        wild = wild_readings(series, Noise.of(model, series))
        kept = series.take(np.flatnonzero(~wild))
        refuse_too_few(kept)
        refuse_no_growth(kept, Noise.of(model, kept))
        return cls(model, Law.of(model), Priors.of(model, series.source), kept, series.cycles[wild])

    @cached_property
    def noise(self) -> Noise:
        return Noise.of(self.model, self.series)

    def take(self, chosen: Indices) -> Self:
        return replace(self, series=self.series.take(chosen))

    def size_mm(self, trials: Trials, exposure: Floats) -> Floats:
        """Shape (exposures, n)."""
        return self.law.size_mm(trials["m"], trials["ln_c"], trials["initial_size_mm"], exposure)

    def reading_mm(self, trials: Trials, exposure: Floats) -> Floats:
        """What the source would read with no noise, shape (exposures, n)."""
        return self.series.multiple * self.size_mm(trials, exposure) + trials["bias_mm"]

    def residuals_mm(self, trials: Trials) -> Floats:
        """Whitened, shape (readings, n)."""
        expected_mm = self.reading_mm(trials, self.series.exposure)
        return self.noise.whitened(self.series.reading_mm[:, np.newaxis] - expected_mm)


def trials_about(
    values: Values, free: Sequence[Parameter] = (), rows: Floats | None = None
) -> Trials:
    """The `free` parameters from `rows` (free, n), and the rest at their values."""
    count = 1 if rows is None else rows.shape[1]
    held = {name: np.full(count, value) for name, value in values.items()}
    return held if rows is None else held | dict(zip(free, rows, strict=True))
