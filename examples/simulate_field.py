"""Write the example panel's readings again, as real gauges would give them.

Usage: python examples/simulate_field.py FOLDER
"""

import csv
import runpy
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from cracktrack.bundles import shipped_bundle

GAUGES = shipped_bundle("reference-panel").manifest.gauges
START, CYCLES_PER_DAY = datetime(2030, 1, 1, tzinfo=UTC), 200
DEAD, JUMPING = 16, 8


def rows() -> list[list[object]]:
    crack = runpy.run_path(str(Path(__file__).with_name("simulate_readings.py")))[
        "true_panel_crack"
    ]()
    rng = np.random.default_rng(0)
    offsets = rng.uniform(-30, 30, len(GAUGES))

    def row(cycles: int, name: str, microstrain: np.ndarray) -> list[object]:
        temperature_c = round(rng.uniform(-5, 35), 1)
        read = microstrain + offsets + 23 * (temperature_c - 15)
        read[JUMPING] += 150 * (cycles >= 30_000)
        read[DEAD] *= cycles < 12_000
        time = (START + timedelta(days=cycles / CYCLES_PER_DAY)).isoformat()
        return [cycles, name, time, "yes" if name else "", temperature_c, *read.round(1)]

    healthy = [gauge.healthy_microstrain for gauge in GAUGES]
    baseline = [row(0, f"b{n:02}", rng.normal(healthy, 10)) for n in range(20)]
    frames = (crack.reading("fbg", cycles) for cycles in range(2000, 60_001, 2000))
    return baseline + [
        row(frame["cycles"], "", np.array(list(frame["microstrain"].values()))) for frame in frames
    ]


def main(folder: Path) -> None:
    header = ["cycles", "id", "time", "baseline", "temperature_c", *(each.name for each in GAUGES)]
    with (folder / "field-simulated.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows()])
    print("field-simulated.csv: the crack of panel-simulated.csv")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
