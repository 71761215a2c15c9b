"""What a running analysis adds to the time of a POST, through a real `cracktrack serve`.

Run `python -m benchmarks.analysis_load`. One life of the example panel is posted in turn with the
service idle, and while another client asks for one analysis after another. The filter does the
same work both times, so the ratio is the cost of the analyses. It fails above the target.
"""

import argparse
import json
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.service import (
    PANEL,
    Client,
    life_times_ms,
    panel_crack,
    print_row,
    readings_of,
    running_service,
)
from cracktrack.tracking import build_model, parse_asset, simulate

TARGET_RATIO = 1.5
ANALYZED = json.loads((Path(__file__).parents[1] / "examples/acoustic-asset.json").read_text())
PATH = "/v1/assets/analyzed"
SETTINGS = {"method": "fusion", "evidence_paths": 2000, "draws": 200}


def store_history(client: Client, count: int) -> None:
    asset = ANALYZED | {"filter": {"particles": 200}}
    asset["sources"] = {"visual": {"kind": "crack_size", "noise_mm": 0.5}}
    crack = simulate(build_model(parse_asset(asset)), seed=1)
    counts = np.linspace(0, 0.8 * crack.life_cycles, count).tolist()
    client.ask("PUT", PATH, asset)
    rows = [crack.reading("visual", cycles) for cycles in counts]
    client.ask("POST", f"{PATH}/observations?wait=60", rows)


@contextmanager
def analyses_running(client: Client) -> Iterator[None]:
    enough = threading.Event()

    def ask() -> None:
        while not enough.is_set():
            client.ask("POST", f"{PATH}/analyses", SETTINGS)

    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(ask)
        try:
            yield
        finally:
            enough.set()
        asking.result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--frames", type=int, default=50, help="in a life")
    parser.add_argument("--pause-s", type=float, default=0.25, help="before each frame")
    options = parser.parse_args()

    idle_ms, loaded_ms = [], []
    with TemporaryDirectory() as folder, running_service(Path(folder)) as service:
        store_history(client := service.client(), 500)
        for life in range(options.rounds):
            frames = readings_of(panel_crack(life), "fbg", options.frames)
            idle_ms += life_times_ms(client, PANEL, frames, options.pause_s)
            with analyses_running(service.client()):
                loaded_ms += life_times_ms(client, PANEL, frames, options.pause_s)

    idle, loaded = np.percentile([idle_ms, loaded_ms], (50, 90), axis=1).T
    print_row(f"{len(idle_ms)} POSTs each", "Median", "90th percentile")
    for name, row in (("Idle, ms", idle), ("Analyzing, ms", loaded), ("Ratio", loaded / idle)):
        print_row(name, *(f"{each:.2f}" for each in row))
    return int(loaded[0] / idle[0] > TARGET_RATIO)


if __name__ == "__main__":
    sys.exit(main())
