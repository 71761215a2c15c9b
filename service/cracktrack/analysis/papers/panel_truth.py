"""The true crack of the panel study: at the center of the middle bay, growing by Paris's law.

Its K and strains come from the finite-element solver, so the filter's networks are on trial too.
`benchmarks/panel_path.py` writes the table.
"""

import math
from dataclasses import dataclass
from importlib.resources import files
from typing import Self

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.interpolate import CubicSpline

from cracktrack.physics.arrays import Floats

LN_C, M = math.log(2.382e-12), 3.2  # mm/cycle and MPa√mm
LOAD_RATIO = 0.1
START_MM, FAILURE_MM = 10.0, 50.0

_NODES = 401


@dataclass(frozen=True)
class TrueCrack:
    gauges: tuple[str, ...]
    microstrain: CubicSpline  # against a in mm; the last axis is the gauges'
    size_mm: CubicSpline  # against cycles
    life_cycles: float

    @classmethod
    def load(cls) -> Self:
        header, *rows = files(__package__).joinpath("panel_path.csv").read_text("utf-8").split()
        table = np.loadtxt(rows, delimiter=",")
        sizes_mm = np.linspace(START_MM, FAILURE_MM, _NODES)
        cycles = _cycles_to(sizes_mm, CubicSpline(table[:, 0], table[:, 1])(sizes_mm))
        return cls(
            gauges=tuple(header.split(",")[2:]),
            microstrain=CubicSpline(table[:, 0], table[:, 2:]),
            size_mm=CubicSpline(cycles, sizes_mm),
            life_cycles=float(cycles[-1]),
        )


def _cycles_to(sizes_mm: Floats, k_mpa_sqrt_m: Floats) -> Floats:
    range_mpa_sqrt_mm = (1 - LOAD_RATIO) * math.sqrt(1000) * k_mpa_sqrt_m
    mm_per_cycle = math.exp(LN_C) * range_mpa_sqrt_mm**M
    return np.asarray(cumulative_simpson(1 / mm_per_cycle, x=sizes_mm, initial=0))
