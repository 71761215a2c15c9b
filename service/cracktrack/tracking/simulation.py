"""Simulated cracks and their noisy readings, for demonstrations and calibration studies."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.prognosis import Future, prognosis
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.clock import first_clock
from cracktrack.tracking.model import AssetModel


@dataclass(frozen=True)
class CrackTruth:
    x_mm: float
    y_mm: float
    size_mm: float


@dataclass(frozen=True)
class SimulatedCrack:
    """It grows under the asset's own load from `initial.cycles`, or from 0, and fails at
    `life_cycles` on that count. It follows the filter's own physics and surrogates.
    """

    life_cycles: float
    _model: AssetModel
    _particle: Cloud
    _seed: int

    def at(self, cycles: float) -> CrackTruth:
        crack = self._crack(cycles)
        return CrackTruth(float(crack.x_mm[0]), float(crack.y_mm[0]), float(crack.size_mm[0]))

    def reading(self, source: str, cycles: float) -> dict[str, Any]:
        """An observation, ready to post. Asking again gives the same noise."""
        model, particle = self._model, self._particle
        sensor, rng = model.sources[source], model.rng("noise", self._seed, source, float(cycles))
        exact = sensor.predict(particle, self._crack(cycles))[0].astype(float)
        if isinstance(sensor, SizeSource):
            size_mm = rng.normal(exact[0], particle.values(sensor.noise_of(source))[0])
            return {"source": source, "cycles": cycles, "size_mm": max(float(size_mm), 0.0)}
        load = model.loaded.cyclic_load(model.definition.load).peak * rng.normal(1, sensor.load_sd)
        offset = rng.normal(0, sensor.offset_sd_microstrain)
        frame = rng.normal(load * exact + offset, sensor.noise_microstrain).round(2)
        microstrain = dict(zip(model.gauges, frame.tolist(), strict=True))
        return {"source": source, "cycles": cycles, "microstrain": microstrain}

    def _crack(self, cycles: float) -> Cracks:
        elapsed = max(cycles - (self._model.definition.initial.cycles or 0.0), 0.0)
        scale, load = self._model.crack.exposure, first_clock(self._model).load
        exposure = scale.after(scale.zero(), scale.of(elapsed, load), load.levels)
        return self._particle.cracks_at(exposure)


def simulate(model: AssetModel, seed: int) -> SimulatedCrack:
    """Draw a true crack from the asset's prior."""
    rng, zero = model.rng("truth", seed), model.crack.exposure.zero()
    particle = Cloud(model.crack, model.crack.prior.sample(rng, 1), zero)
    load = model.loaded.cyclic_load(model.definition.load)
    drawn = model.outlook.draw(rng, 1)
    future = Future(drawn.failure_size_mm, drawn.toughness_mpa_sqrt_m, None, None, np.zeros(1))
    life_cycles = float(prognosis(particle, zero, zero, load, future).rul_cycles[0])
    return SimulatedCrack(
        (model.definition.initial.cycles or 0) + life_cycles, model, particle, seed
    )
