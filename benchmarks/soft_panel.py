"""The independent solver's paths, moved by what softer rivets do in the panel's own solver."""

from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.panel_streams import table_of
from cracktrack_surrogates.panel import load_panel, shipped_panel_file
from cracktrack_surrogates.solver import Crack, PanelSolver

SOFTER = 0.2


@cache
def _solvers() -> tuple[PanelSolver, PanelSolver]:
    panel = load_panel(shipped_panel_file("reference-panel"))
    stiffness = (1 - SOFTER) * panel.rivets.stiffness_n_per_mm
    rivets = panel.rivets.model_copy(update={"stiffness_n_per_mm": stiffness})
    return PanelSolver(panel), PanelSolver(panel.model_copy(update={"rivets": rivets}))


def healthy_change_microstrain() -> np.ndarray:
    stiff, soft = _solvers()
    return soft.healthy_microstrain - stiff.healthy_microstrain


@cache
def soft_path(path: Path) -> np.ndarray:
    table = table_of(path)
    gauges = [name for name in table.dtype.names or () if name.startswith("S")]
    for row in table:
        crack = Crack(row["x_mm"], row["y_mm"], row["half_length_mm"])
        (stiff_strain, stiff_k), (soft_strain, soft_k) = (each.solve(crack) for each in _solvers())
        for name, change in zip(gauges, soft_strain - stiff_strain, strict=True):
            row[name] += change
        for name, factor in zip(("K_left", "K_right"), soft_k / stiff_k, strict=True):
            row[name] *= factor
    return table
