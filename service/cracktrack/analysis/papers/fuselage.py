"""The fuselage panel of Coppe, Haftka and Kim, read at every cycle with uniform noise."""

import math
from typing import Literal

import numpy as np

from cracktrack.analysis.papers.infinite_plate import SOURCE, ParisCrack, readings, uniform
from cracktrack.physics.units import MM_PER_M
from cracktrack.tracking import AssetModel, SizeReading, build_model, parse_asset

CRACK = ParisCrack(m=3.8, ln_c=math.log(1.5e-10), stress_range=78.6, unit_mm=MM_PER_M)
START_MM, TOUGHNESS_MPA_SQRT_M, NOISE_AMPLITUDE_MM = 10.0, 30.0, 1.0
CRITICAL_MM = MM_PER_M * (TOUGHNESS_MPA_SQRT_M / CRACK.stress_range) ** 2 / math.pi
LIFE_CYCLES = CRACK.cycles_between(START_MM, CRITICAL_MM)
INSPECTION_CYCLES = 100


def fuselage_model(
    measures: Literal["a", "2a"], initial_size_mm: object, bias_mm: object
) -> AssetModel:
    """C and the noise are known, and m is not. The other two are as in an asset's JSON."""
    source = {"noise_mm": NOISE_AMPLITUDE_MM / math.sqrt(3), "bias_mm": bias_mm}
    document = {
        "structure": {"kind": "infinite_plate"},
        "load": {"max_stress_mpa": CRACK.stress_range, "ratio": 0},
        "growth": {
            "units": "m,MPa_sqrt_m",
            "ln_c": CRACK.ln_c,
            "m": uniform(3.3, 4.3),
            "scatter": 0,
        },
        "initial": {"size_mm": initial_size_mm, "cycles": 0},
        "failure": {"toughness_mpa_sqrt_m": TOUGHNESS_MPA_SQRT_M},
        "sources": {SOURCE: {"kind": "crack_size", "measures": measures, **source}},
    }
    return build_model(parse_asset(document))


def fuselage_log(seed: int, last_cycle: int, multiple: float, bias_mm: float) -> list[SizeReading]:
    """Its reading at cycle N has the index N."""
    cycles = np.arange(last_cycle + 1.0)
    noise_mm = NOISE_AMPLITUDE_MM * np.random.default_rng(seed).uniform(-1, 1, len(cycles))
    return readings(cycles, multiple * CRACK.size_after_mm(START_MM, cycles) + bias_mm + noise_mm)
