"""The time from a POST to its durable reply with fresh RUL, beside ProgPy and the floor.

Run `make benchmark`. Assets have 8,000 particles and default settings. The floor is what no design
could avoid for a strain frame: one pass of each network, and one durable commit. All three take
turns, so that a busy moment slows them alike. It fails if a target is missed.
"""

import argparse
import json
import os
import platform
import sqlite3
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import service as serving
from benchmarks.progpy_fuselage import last_update_and_prediction
from benchmarks.service import FUSELAGE, PANEL, life_times_ms, print_row
from cracktrack.bundles import shipped_bundle

SIZE, STRAIN, SIZE_ON_PANEL = "Size, fuselage", "20 gauges", "Size, panel"
OVER_PROGPY, OVER_FLOOR = {SIZE: 400, STRAIN: 250}, 3
FLOOR_REPEATS, PROGPY_CYCLES = 100, 1200


def floor_ms(folder: Path, frame: object) -> list[float]:
    bundle, rng = shipped_bundle(PANEL["structure"]["bundle"]), np.random.default_rng(0)
    cracks = rng.uniform((-225, -150, 5), (225, 150, 50), (PANEL["filter"]["particles"], 3))
    with closing(sqlite3.connect(folder / "floor.db", isolation_level=None)) as database:
        database.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
            "CREATE TABLE IF NOT EXISTS log (frame TEXT)"
        )
        row = [json.dumps(frame)]
        return [
            median_ms(lambda: bundle.strain_microstrain(cracks)),
            median_ms(lambda: bundle.stress_intensity_mpa_sqrt_m(cracks)),
            median_ms(lambda: database.execute("INSERT INTO log VALUES (?)", row)),
        ]


def median_ms(action: Callable[[], object]) -> float:
    times_s = []
    for _ in range(FLOOR_REPEATS):
        start = time.perf_counter()
        action()
        times_s.append(time.perf_counter() - start)
    return 1000 * float(np.median(times_s))


def measure(service: serving.Service, lives: int, frames: int, pause_s: float) -> dict:
    found, client = defaultdict(list), service.client()
    for life in range(lives):
        panel, fuselage = serving.panel_crack(life), serving.fuselage_crack(life)
        readings = [fuselage.reading("visual", n) for n in range(100, PROGPY_CYCLES + 1, 100)]
        timed, true_rul = last_update_and_prediction(readings), fuselage.life_cycles - PROGPY_CYCLES
        print(f"ProgPy's median RUL is {timed.median_rul_cycles:.0f}, of a true {true_rul:.0f}")
        found["progpy"].append(timed.time_ms)
        found["floor"].append(floor_ms(service.folder, panel.reading("fbg", 0)))
        for kind, asset, crack, source in (
            (SIZE, FUSELAGE, fuselage, "visual"),
            (STRAIN, PANEL, panel, "fbg"),
            (SIZE_ON_PANEL, PANEL, panel, "visual"),
        ):
            readings = serving.readings_of(crack, source, frames)
            found[kind, "Back to back"] += life_times_ms(client, asset, readings, 0.0)
            if kind in OVER_PROGPY:
                found[kind, f"{pause_s:g} s apart"] += life_times_ms(
                    client, asset, readings, pause_s
                )
    return found


def report(found: dict) -> list[str]:
    """Returns the targets that are missed."""
    progpy_ms, parts_ms = np.median(found.pop("progpy")), np.median(found.pop("floor"), axis=0)
    print(f"Times are in ms. ProgPy: {progpy_ms:.0f}")
    print("Floor: strain {:.2f} + K {:.2f} + commit {:.2f}".format(*parts_ms))
    print_row("Reading", "Pace", "Median", "p90", "Longest", "ProgPy over it", "Over the floor")
    missed = []
    for (kind, pace), times_ms in found.items():
        median, p90, longest = np.percentile(times_ms, (50, 90, 100))
        speedup, over_floor = progpy_ms / median, median / parts_ms.sum()
        print_row(kind, pace, median, p90, longest, round(speedup), over_floor)
        if speedup < OVER_PROGPY.get(kind, 0):
            missed.append(f"{kind}, {pace}: not {OVER_PROGPY[kind]} times as fast as ProgPy")
        if kind == STRAIN and over_floor > OVER_FLOOR:
            missed.append(f"{kind}, {pace}: over {OVER_FLOOR} times the floor")
    return missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lives", type=int, default=3, help="cracks for each row (3)")
    parser.add_argument("--frames", type=int, default=75, help="readings in a life (75)")
    parser.add_argument("--pause-s", type=float, default=0.25, help="before a paced reading (0.25)")
    parser.add_argument("--folder", type=Path, help="on the disk to measure (the temporary one)")
    chosen = parser.parse_args()
    print(f"{platform.platform()}, {os.cpu_count()} CPUs, Python {platform.python_version()}")
    with (
        TemporaryDirectory(dir=chosen.folder) as name,
        serving.running_service(Path(name)) as service,
    ):
        found = measure(service, chosen.lives, chosen.frames, chosen.pause_s)
    sys.exit("\n".join(report(found)) or 0)


if __name__ == "__main__":
    main()
