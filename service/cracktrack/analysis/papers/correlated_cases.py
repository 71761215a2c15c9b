"""Dong and Kim's two experiments, on a crack in 7075-T651. They work in inches and ksi."""

from dataclasses import dataclass, replace

import numpy as np

from cracktrack import tracking
from cracktrack.analysis import fits
from cracktrack.analysis.papers.infinite_plate import SOURCE, ParisCrack, readings, uniform
from cracktrack.physics.arrays import Floats
from cracktrack.physics.units import MM_PER_INCH, MPA_PER_KSI

CRACK = ParisCrack(m=2.81, ln_c=-17.77, stress_range=10.88, unit_mm=MM_PER_INCH)
NOISE_MM = 0.15 * MM_PER_INCH
# The noise is as large as the early crack, and a reading may not be negative. A known bias lifts
# them all and changes no posterior.
_LIFT_MM = 10 * NOISE_MM

BySet = tuple[float, float, float]
"""From the first set of readings, the second, and both."""


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    start_cycles: float
    start_mm: float
    first_cycles: Floats
    second_cycles: Floats
    second_stress_ksi: float  # from the first set's last reading on
    printed_sd: dict[str, BySet]
    reference_sd: dict[str, BySet]  # a separate 500 × 500 grid; the median of 12 draws of the noise

    def fit(self, seed: int, noise_mm: object) -> fits.StagedBayesResult:
        """To one draw of the noise. `noise_mm` is what the asset believes of it."""
        cycles = np.concatenate([self.first_cycles, self.second_cycles])
        noise = np.random.default_rng(seed).normal(_LIFT_MM, NOISE_MM, len(cycles))
        model, split = self._model(noise_mm), float(self.first_cycles[-1])
        change = tracking.parse_observation(
            model, {"cycles": split, "load": _load(self.second_stress_ksi)}
        )
        log = [change, *readings(cycles, self._true_mm() + noise)]
        return fits.staged_bayes(model, log, fits.StagedBayesSettings(split_cycles=split))

    def _true_mm(self) -> Floats:
        first_mm = CRACK.size_after_mm(self.start_mm, self.first_cycles - self.start_cycles)
        later = replace(CRACK, stress_range=self.second_stress_ksi)
        second_mm = later.size_after_mm(first_mm[-1], self.second_cycles - self.first_cycles[-1])
        return np.concatenate([first_mm, second_mm])

    def _model(self, noise_mm: object) -> tracking.AssetModel:
        priors = {"m": uniform(2.0, 3.5), "ln_c": uniform(-18.5, -16.5)}
        document = {
            "structure": {"kind": "infinite_plate"},
            "load": _load(CRACK.stress_range),
            "growth": {"units": "in,ksi_sqrt_in", "scatter": 0, **priors},
            "initial": {"size_mm": self.start_mm, "cycles": self.start_cycles},
            "failure": {"size_mm": 10 * MM_PER_INCH},  # past every reading; the paper has none
            "sources": {SOURCE: {"kind": "crack_size", "noise_mm": noise_mm, "bias_mm": _LIFT_MM}},
        }
        return tracking.build_model(tracking.parse_asset(document))


def _load(stress_ksi: float) -> dict[str, float]:
    return {"max_stress_mpa": stress_ksi * MPA_PER_KSI, "ratio": 0}


CASES = (
    Case(
        "two-stages",
        "Two stages of growth",
        start_cycles=0,
        start_mm=0.097 * MM_PER_INCH,
        first_cycles=23_841 + np.linspace(-8000, 8000, 20),
        second_cycles=55_864 + np.linspace(-2000, 2000, 5),
        second_stress_ksi=CRACK.stress_range,
        printed_sd={"m": (0.125, 0.14, 0.03), "ln_c": (0.06, 0.06, 0.02)},
        reference_sd={"m": (0.29, 0.21, 0.17), "ln_c": (0.57, 0.50, 0.41)},
    ),
    Case(
        "two-loads",
        "Two loads",
        start_cycles=40_886,
        start_mm=0.556 * MM_PER_INCH,
        first_cycles=40_886 + np.linspace(600, 12_000, 20),
        second_cycles=52_886 + np.linspace(800, 4000, 5),
        second_stress_ksi=15.88,
        printed_sd={"m": (0.3, 0.3, 0.05), "ln_c": (0.06, 0.06, 0.02)},
        reference_sd={"m": (0.20, 0.09, 0.07), "ln_c": (0.58, 0.29, 0.24)},
    ),
)
