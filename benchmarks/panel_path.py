"""Solve the true crack of the panel study, whose table ships with the package.

Usage: python -m benchmarks.panel_path service/cracktrack/analysis/papers/panel_path.csv
"""

import sys
from pathlib import Path

import numpy as np

from cracktrack_surrogates.panel import load_panel, shipped_panel_file
from cracktrack_surrogates.solver import Crack, PanelSolver

SIZES_MM = np.linspace(10, 50, 17)


def main(path: Path) -> None:
    solver = PanelSolver(load_panel(shipped_panel_file("reference-panel")))
    rows = []
    for size_mm in SIZES_MM:
        strain, k = solver.solve(Crack(0.0, 0.0, size_mm))
        rows.append([size_mm, k.mean(), *strain])  # by symmetry the two tips have one K
    gauges = [f"S{number:02}" for number in range(1, len(strain) + 1)]
    header = ",".join(["size_mm", "k_mpa_sqrt_m", *gauges])
    np.savetxt(path, rows, "%.6g", ",", header=header, comments="")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
