"""A service under load: frames a second, the tail of its latency, polling, memory and disk.

Run `python -m benchmarks.fleet_load`. Panels at all stages of life take turns, so nearly every
frame is for one that has left the memory cache. The clients share the machine with the service.
"""

import argparse
import itertools
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import service as serving
from benchmarks.clones import clone
from benchmarks.panel_streams import healthy_stream
from benchmarks.service import DATABASE, FUSELAGE, PANEL, Service, print_row
from cracktrack.tracking import SimulatedCrack

FRAMES, STAGES, LIVES = 75, range(5, 56, 5), 3
PACES = {"2,000 frames a life": 2000, f"{FRAMES} frames a life": FRAMES}
TARGET_RATE, BUDGET_MS = 60, 100
UNLIKELY = PANEL | {"initial": PANEL["initial"] | {"crack_probability": 0.01}}
UPKEEP = "cracktrack_upkeep_seconds_sum"
PAGE = "/v1/assets?sort=rul_p05&limit=100"


class NoCrack:
    """Read as often as a cracked panel."""

    def __init__(self, life: int) -> None:
        self.life_cycles, self._life = serving.panel_crack(life).life_cycles, life
        self._exact = healthy_stream(1)[0]["microstrain"]

    def reading(self, source: str, cycles: int) -> dict:
        rng = np.random.default_rng([self._life, cycles])
        microstrain = {name: rng.normal(value, 10) for name, value in self._exact.items()}
        return {"source": source, "cycles": cycles, "microstrain": microstrain}


@dataclass
class Panel:
    name: str
    crack: SimulatedCrack | NoCrack
    cycles: float

    def next_frame(self, frames_a_life: int) -> dict:
        self.cycles += self.crack.life_cycles / frames_a_life
        return self.crack.reading("fbg", round(self.cycles))


def populate(service: Service, count: int, are_healthy: bool) -> list[Panel]:
    client, panels, kinds = service.client(), [], LIVES * len(STAGES)
    groups = iter(np.array_split(np.random.default_rng(0).permutation(count), kinds))
    for life in range(LIVES):
        crack, asset = (
            (NoCrack(life), UNLIKELY) if are_healthy else (serving.panel_crack(life), PANEL)
        )
        original = f"life-{life}"
        client.ask("PUT", f"/v1/assets/{original}", asset)
        for at, frame in enumerate(serving.readings_of(crack, "fbg", FRAMES)[: STAGES.stop]):
            client.post_ms(original, frame)
            if at in STAGES:
                names = [f"panel-{number:05}" for number in next(groups)]
                clone(service.folder / DATABASE, original, names)
                panels += [Panel(name, crack, frame["cycles"]) for name in names]
    return sorted(panels, key=lambda panel: panel.name)


def drive(service: Service, frames: list, clients: int, rate: float = np.inf) -> np.ndarray:
    """Each frame's time in ms: from when it was due if there is a `rate`, whatever held it up."""
    start, own = time.perf_counter(), threading.local()

    def send(at: int) -> float:
        own.client = getattr(own, "client", None) or service.client()
        time.sleep(max((due := start + at / rate) - time.perf_counter(), 0))
        taken_ms = own.client.post_ms(*frames[at])
        return taken_ms if rate == np.inf else 1000 * (time.perf_counter() - due)

    with ThreadPoolExecutor(clients) as pool:
        return np.array(list(pool.map(send, range(len(frames)))))


def wait_for_upkeep(service: Service) -> float:
    """Returns the time at which the service was last busy."""
    client, used_s = service.client(), 0.0
    while (now_s := client.metric("process_cpu_seconds_total")) > used_s + 0.1:
        busy_at, used_s = time.perf_counter(), now_s
        time.sleep(0.25)
    return busy_at


def sustained(service: Service, label: str, frames: list) -> float:
    client, start = service.client(), time.perf_counter()
    cpu_s, moves_s = map(client.metric, ("process_cpu_seconds_total", UPKEEP))
    drive(service, frames, clients=4)
    rate = len(frames) / (wait_for_upkeep(service) - start)
    cpu_ms = 1000 * (client.metric("process_cpu_seconds_total") - cpu_s) / len(frames)
    print_row(f"Sustained, {label}", f"{rate:.1f} a second, {cpu_ms:.0f} ms of CPU each")
    print_row("Upkeep for each, ms", 1000 * (client.metric(UPKEEP) - moves_s) / len(frames))
    print_row("Resident, MB", client.metric("process_resident_memory_bytes") / 1e6)
    return rate


def open_loop(service: Service, label: str, frames: list, rate: float, panels: list[Panel]) -> None:
    """Dashboards poll five estimates and one page of the fleet each second."""
    is_done = threading.Event()

    def poll() -> None:
        client = service.client()
        for at in itertools.takewhile(lambda _: not is_done.wait(1 / 6), itertools.count()):
            path = f"/v1/assets/{panels[at % len(panels)].name}/estimate"
            client.ask("GET", path if at % 6 else PAGE)

    (poller := threading.Thread(target=poll)).start()
    times_ms = drive(service, frames, clients=64, rate=rate)
    is_done.set()
    poller.join()
    wait_for_upkeep(service)
    p50, p99 = np.percentile(times_ms, [50, 99])
    within = f"{np.mean(times_ms <= BUDGET_MS):.1%} within {BUDGET_MS}"
    print_row(
        f"Open loop at {rate:.0f} a second, {label}",
        f"median {p50:.0f}, p99 {p99:.0f} ms; {within}",
    )


def median_ms(action: Callable[[], object], repeats: int) -> float:
    marks = [(action(), time.perf_counter())[1] for _ in range(repeats + 1)]
    return 1000 * float(np.median(np.diff(marks)))


def growth_in_cost(service: Service, add_assets: Callable[[], None]) -> None:
    """Two fuselages in turns, one with ten times the history; then among ten times the assets."""
    client, crack = service.client(), serving.fuselage_crack(0)
    readings = [crack.reading("visual", 0.5 * at) for at in range(3300)]
    logs: dict[str, Iterator] = {"short": iter(readings[2700:]), "long": iter(readings)}
    for name, count in (("short", 300), ("long", 3000)):
        client.ask("PUT", f"/v1/assets/{name}", FUSELAGE)
        rows = list(itertools.islice(logs[name], count))
        client.ask("POST", f"/v1/assets/{name}/observations?wait=60", rows)

    def in_turns() -> np.ndarray:
        times_ms = [
            [client.post_ms(name, next(log)) for name, log in logs.items()] for _ in range(150)
        ]
        return np.median(times_ms, axis=0)

    short_ms, long_ms = in_turns()
    add_assets()
    print_row("An update after ten times the history", f"{long_ms / short_ms:.2f} times the cost")
    print_row("Among ten times the assets", f"{in_turns()[0] / short_ms:.2f} times the cost")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=1000, help="that send frames (1,000)")
    parser.add_argument("--folder", type=Path, help="on the disk to measure (the temporary one)")
    parser.add_argument("--healthy", action="store_true", help="panels with no crack")
    options = parser.parse_args()
    with (
        TemporaryDirectory(dir=options.folder) as name,
        serving.running_service(Path(name)) as service,
    ):
        panels, client, database = (
            populate(service, options.assets, options.healthy),
            service.client(),
            Path(name, DATABASE),
        )
        print_row("Disk for each panel", f"{database.stat().st_size / len(panels) / 1e6:.1f} MB")

        def round_of(frames_a_life: int) -> list:
            return [(panel.name, panel.next_frame(frames_a_life)) for panel in panels]

        sustained(service, "the first frames after a start", round_of(max(PACES.values())))
        for label, frames_a_life in PACES.items():
            rate = sustained(service, label, round_of(frames_a_life))
            rate = TARGET_RATE / 2 if rate > TARGET_RATE * 0.7 else rate / 2
            open_loop(service, label, round_of(frames_a_life)[: round(20 * rate)], rate, panels)

        client.ask("PUT", "/v1/assets/idle", PANEL)
        idle = [f"idle-{number}" for number in range(9 * len(panels))]
        growth_in_cost(service, lambda: clone(database, "idle", idle))
        paths = (f"/v1/assets/{name}/estimate" for name in idle)
        print_row(
            "Polling one estimate, ms",
            median_ms(lambda: client.send("GET", next(paths)), len(idle) - 1),
        )
        print_row("A page of 100, ms", median_ms(lambda: client.send("GET", PAGE), 50))
        print_row("Resident, MB", client.metric("process_resident_memory_bytes") / 1e6)
        print_row(
            "Scratch file, MB", client.metric('cracktrack_cache_bytes{place="scratch"}') / 1e6
        )


if __name__ == "__main__":
    main()
