"""The posterior, in the coordinates in which moves are proposed.

Readings pin down the crack's present size. In terms of the initial size, ln C and m that is a thin
curved sheet, which a Gaussian proposal nearly always misses. So ln C gives way to the *lead*: how
far in ln a a particle is ahead of the cloud's typical size, to first order. In it the sheet is flat
and evenly thick. The lead is gain × (ln C − shift), where gain and shift depend on the other rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.prior import LN_C, ONSET
from cracktrack.physics.arrays import Floats

_LEAST_GROWTH = 1.15  # keeps the lead finite for a crack that starts near the typical size
_LEAST_CYCLES = 1e-9  # for a crack that has only just started
_EVEN_GAIN_PER_SD = 20.0
_GAIN_RANGE = (1e-3, 1e6)  # any gain is valid; these keep the lead in single precision


@dataclass(frozen=True)
class Target:
    cloud: Cloud  # lends its model and origin to the particles that are tried
    log_likelihood: Callable[[Cloud], Floats]
    exposure: Floats  # of the latest reading
    typical_size_mm: float  # the median at that exposure
    ln_size_sd: float  # about it

    def encode(self, particles: Floats) -> tuple[Floats, Floats]:
        """The coordinates of these particles, and their log posterior."""
        cloud, coordinates = self.cloud.with_particles(particles), particles.copy()
        log_posterior = self._log_posterior(cloud)
        if (row := self._lead_row) is not None:
            ln_c_ahead, gain = self._linearized(cloud)
            coordinates[row] = gain * ln_c_ahead
            log_posterior -= np.log(gain)  # the Jacobian
        return coordinates, log_posterior

    def decode(self, coordinates: Floats) -> tuple[Floats, Floats]:
        """The particles at these coordinates, and their log posterior."""
        prior, row, particles = self.cloud.model.prior, self._lead_row, coordinates.copy()
        if row is not None:
            particles[row] = prior.marginals[LN_C].from_score(np.zeros(1))  # any value will do
        possible = np.isfinite(prior.log_density(particles))
        if ONSET in prior.rows:  # the posterior is conditional on a crack
            possible &= self.cloud.with_particles(particles).age_cycles(self.exposure) >= 0
        log_posterior = np.full(len(possible), -np.inf)
        if not possible.any():
            return particles, log_posterior
        cloud = self.cloud.with_particles(particles[:, possible])
        gain: Floats | float = 1.0
        if row is not None:
            ln_c_ahead, gain = self._linearized(cloud)
            cloud = cloud.with_ln_c_raised(coordinates[row, possible] / gain - ln_c_ahead)
            particles[row, possible] = cloud.particles[row]
        log_posterior[possible] = self._log_posterior(cloud) - np.log(gain)
        return particles, log_posterior

    def _log_posterior(self, cloud: Cloud) -> Floats:
        return cloud.model.prior.log_density(cloud.particles) + self.log_likelihood(cloud)

    @property
    def _lead_row(self) -> int | None:
        has_grown = np.any(self.exposure > self.cloud.origin)
        return self.cloud.model.prior.rows.get(LN_C) if has_grown else None

    def _linearized(self, cloud: Cloud) -> tuple[Floats, Floats]:
        """By how much ln C exceeds the one that gives the typical size, and d(ln a)/d(ln C)."""
        size_mm = np.maximum(self.typical_size_mm, _LEAST_GROWTH * cloud.paths.start.size_mm)
        needed = cloud.paths.cycles_to(size_mm)
        # While readings say little of size there is no sheet, and an even gain serves best.
        gain = np.hypot(needed / cloud.paths.pace_at(size_mm), _EVEN_GAIN_PER_SD * self.ln_size_sd)
        elapsed = np.maximum(cloud.elapsed_cycles(self.exposure), _LEAST_CYCLES)
        return np.log(elapsed / needed), np.clip(gain, *_GAIN_RANGE)
