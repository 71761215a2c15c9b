"""Grow a crack in the wing panel with the solver, and write what its gauges would read.

Usage: python examples/simulate_wing.py FOLDER
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from cracktrack_surrogates.panel import load_panel
from cracktrack_surrogates.solver import Crack, PanelSolver

PANEL = load_panel(Path(__file__).with_name("wing-panel.toml"))
START, LN_C, M = Crack(x_mm=55, y_mm=10, half_length_mm=8), -26.76, 3.2  # mm/cycle and MPa√mm
RATIO, FAILURE_MM = 0.1, 40.0
NOISE_MICROSTRAIN, LOAD_SD, OFFSET_SD_MICROSTRAIN = 10.0, 0.01, 23.0
COUNTS = range(0, 30_001, 1_000)


class GrownCrack(NamedTuple):
    solver: PanelSolver
    course: CubicSpline  # from cycles to x, y and half-length
    life_cycles: float

    def at(self, cycles: float) -> Crack:
        return Crack(*self.course(cycles))

    def frame_microstrain(self, cycles: float, rng: np.random.Generator) -> np.ndarray:
        exact = self.solver.solve(self.at(cycles)).strain_microstrain
        common = exact * rng.normal(1, LOAD_SD) + rng.normal(0, OFFSET_SD_MICROSTRAIN)
        return rng.normal(common, NOISE_MICROSTRAIN)


def grow(solver: PanelSolver, start: Crack = START, ln_c: float = LN_C, m: float = M) -> GrownCrack:
    """Each tip follows the Paris law exactly, with its own K."""

    def slopes(size_mm: float, center_and_cycles: np.ndarray) -> list[float]:
        _, k = solver.solve(Crack(center_and_cycles[0], start.y_mm, size_mm))
        left, right = np.exp(ln_c) * ((1 - RATIO) * np.sqrt(1000) * k) ** m
        return [(right - left) / (right + left), 2 / (right + left)]

    sizes_mm = np.geomspace(start.half_length_mm, FAILURE_MM, 200)
    x_mm, cycles = solve_ivp(
        slopes, sizes_mm[[0, -1]], [start.x_mm, 0], "RK23", sizes_mm, max_step=1.5, atol=[0.01, 10]
    ).y
    course = np.column_stack([x_mm, np.full_like(x_mm, start.y_mm), sizes_mm])
    return GrownCrack(solver, CubicSpline(cycles, course), cycles[-1])


def main(folder: Path) -> GrownCrack:
    crack, rng = grow(PanelSolver(PANEL)), np.random.default_rng(1)
    rows = [[cycles, *crack.frame_microstrain(cycles, rng)] for cycles in COUNTS]
    header = ",".join(["cycles", *(gauge.name for gauge in PANEL.gauges)])
    formats = ["%d"] + ["%.1f"] * len(PANEL.gauges)
    np.savetxt(folder / "wing-simulated.csv", rows, formats, ",", header=header, comments="")
    x_mm, y_mm, size_mm = crack.at(last := COUNTS[-1])
    print(
        f"wing-simulated.csv: at {last} cycles, x = {x_mm:.1f}, y = {y_mm:.1f}, "
        f"a = {size_mm:.1f} mm and RUL = {crack.life_cycles - last:.0f} cycles"
    )
    return crack


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
