"""One noisy life of the panel's crack, through one filter."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cracktrack import tracking
from cracktrack.analysis.papers.panel_truth import FAILURE_MM, LN_C, LOAD_RATIO, M, TrueCrack
from cracktrack.inference import prior
from cracktrack.physics.arrays import Floats
from cracktrack.tracking import AssetModel, Estimate, StrainFrame, TrackState
from cracktrack.tracking.results import Summary

NOISE_VARIANCE, LIKELIHOOD_VARIANCE = 100.0, 175.0  # µε², both the paper's
METHODS = {"sir": "Published (sir)", "resample_move": "Default"}

_PARTICLES_SHOWN = 1000


class Particles(NamedTuple):
    """An equally weighted sample of the filter's cloud."""

    x_mm: Floats
    y_mm: Floats
    size_mm: Floats
    ln_c: Floats
    m: Floats


class Band(NamedTuple):
    """One quantity after each frame."""

    mean: Floats
    sd: Floats
    p05: Floats
    p95: Floats


@dataclass(frozen=True)
class Run:
    cycles: Floats
    truth: dict[str, Floats]  # by quantity, as are the bands
    bands: dict[str, Band]
    correlation: Floats  # of ln C and m
    clouds: dict[int, Particles]  # by the number of frames seen

    @property
    def life_cycles(self) -> float:
        return float(self.cycles[0] + self.truth["rul_cycles"][0])


def track(
    crack: TrueCrack, cycles: Floats, model: AssetModel, clouds_after: Collection[int]
) -> Run:
    """The frames' noise depends on the filter's seed alone, so each method sees the same."""
    state, estimates, clouds = tracking.initial_state(model), [], {}
    for count, frame in enumerate(_frames(crack, cycles, model.definition.filter.seed), start=1):
        state, _ = tracking.step(model, state, frame)
        estimates.append(tracking.estimate(model, state, "panel"))
        if count in clouds_after:
            clouds[count] = _particles(model, state)
    correlation = np.array([each.growth.correlation for each in estimates])
    return Run(cycles, _truth(crack, cycles), _bands(estimates), correlation, clouds)


def panel_model(method: str, particles: int, seed: int) -> AssetModel:
    # The paper's frames have no error of load or temperature, and its filter allows for none.
    gauges = {"kind": "strain", "noise_microstrain": math.sqrt(LIKELIHOOD_VARIANCE)}
    asset = {
        "structure": {"kind": "surrogate", "bundle": "reference-panel"},
        "load": {"max_force_n": 35_000, "ratio": LOAD_RATIO},
        "growth": {
            "units": "mm,MPa_sqrt_mm",
            "ln_c": {"dist": "normal", "mean": LN_C, "sd": 1.26},
            "m": {"dist": "normal", "mean": M, "sd": 0.2},
            "correlation": -0.95,
        },
        "initial": {"size_mm": {"dist": "uniform", "low": 5, "high": 45}},
        "failure": {"size_mm": FAILURE_MM},
        "sources": {"gauges": gauges | {"load_sd": 0, "offset_sd_microstrain": 0}},
        "filter": {"method": method, "particles": particles, "seed": seed},
    }
    return tracking.build_model(tracking.parse_asset(asset))


def _frames(crack: TrueCrack, cycles: Floats, seed: int) -> list[StrainFrame]:
    exact = crack.microstrain(crack.size_mm(cycles))
    noisy = np.random.default_rng(seed).normal(exact, math.sqrt(NOISE_VARIANCE))
    return [
        StrainFrame(
            source="gauges", cycles=count, microstrain=dict(zip(crack.gauges, row, strict=True))
        )
        for count, row in zip(cycles.tolist(), noisy.tolist(), strict=True)
    ]


def _truth(crack: TrueCrack, cycles: Floats) -> dict[str, Floats]:
    constants = {"x_mm": 0.0, "y_mm": 0.0, "ln_c": LN_C, "m": M}
    return {name: np.full(len(cycles), value) for name, value in constants.items()} | {
        "size_mm": crack.size_mm(cycles),
        "rul_cycles": crack.life_cycles - cycles,
    }


def _bands(estimates: list[Estimate]) -> dict[str, Band]:
    by_quantity: dict[str, list[Summary | None]] = {
        "x_mm": [each.diagnosis.x_mm for each in estimates],
        "y_mm": [each.diagnosis.y_mm for each in estimates],
        "size_mm": [each.diagnosis.size_mm for each in estimates],
        "rul_cycles": [each.rul_cycles for each in estimates],
        "ln_c": [each.growth.ln_c for each in estimates],
        "m": [each.growth.m for each in estimates],
    }
    return {
        name: Band(*(np.array([getattr(each, field) for each in found]) for field in Band._fields))
        for name, found in by_quantity.items()
    }


def _particles(model: AssetModel, state: TrackState) -> Particles:
    cloud = state.belief.cloud
    cracks = cloud.cracks_at(state.clock.exposure)
    chosen = state.belief.weights.resample(model.rng("shown"), _PARTICLES_SHOWN)
    columns = cracks.x_mm, cracks.y_mm, cracks.size_mm, cloud.values(prior.LN_C), cloud.m
    return Particles(*(column[chosen] for column in columns))
