"""Strain streams that the surrogates did not make: from an independent solver's crack paths."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.interpolate import CubicSpline

PATHS = sorted((Path(__file__).parents[1] / "tests/data/panel").glob("path_*.csv"))
HEALTHY = PATHS[0].with_name("healthy.csv")
NOMINAL_C, M, RATIO = 2.382e-12, 3.2, 0.1  # mm/cycle and MPa√mm
START_MM, FAILURE_MM = 10.0, 50.0
FRAMES = 75


@dataclass(frozen=True)
class Frame:
    observation: dict[str, Any]
    x_mm: float
    y_mm: float
    size_mm: float
    rul_cycles: float


def table_of(path: Path) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True)


def healthy_stream(
    frames: int, cycles_apart: int = 1000, change_microstrain: np.ndarray | float = 0.0
) -> list[dict[str, Any]]:
    """Exact frames of the panel with no crack."""
    table = np.genfromtxt(HEALTHY, dtype=None, delimiter=",", names=True, encoding="utf-8")
    values = table["microstrain"] + change_microstrain
    microstrain = dict(zip(table["sensor"].tolist(), values.tolist(), strict=True))
    return [
        {"source": "fbg", "cycles": index * cycles_apart, "microstrain": microstrain}
        for index in range(frames)
    ]


def stream(
    path: Path | np.ndarray, c: float, noise_microstrain: float, rng: np.random.Generator
) -> list[Frame]:
    """Evenly spaced frames over the life of one path's crack, with the truth at each."""
    table = table_of(path) if isinstance(path, Path) else path
    columns = table.dtype.names or ()
    along = {name: CubicSpline(table["half_length_mm"], table[name]) for name in columns}
    sizes_mm = np.linspace(START_MM, FAILURE_MM, 801)
    tip_ranges = [(1 - RATIO) * np.sqrt(1000) * along[k](sizes_mm) for k in ("K_left", "K_right")]
    rate = c * np.mean(np.power(tip_ranges, M), axis=0)
    cycles_at = cumulative_simpson(1 / rate, x=sizes_mm, initial=0)

    def frame(cycles: int) -> Frame:
        size_mm = float(np.interp(cycles, cycles_at, sizes_mm))
        microstrain = {
            name: rng.normal(float(along[name](size_mm)), noise_microstrain)
            for name in columns
            if name.startswith("S")
        }
        observation = {"source": "fbg", "cycles": cycles, "microstrain": microstrain}
        x_mm, y_mm = float(along["x_mm"](size_mm)), float(along["y_mm"](size_mm))
        return Frame(observation, x_mm, y_mm, size_mm, cycles_at[-1] - cycles)

    return [frame(round(index * cycles_at[-1] / FRAMES)) for index in range(FRAMES)]
