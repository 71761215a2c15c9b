"""A real `cracktrack serve` for benchmarks, and a client that costs the machine little."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cracktrack.tracking import SimulatedCrack, build_model, parse_asset, simulate

EXAMPLES = Path(__file__).parents[1] / "examples"
PANEL, FUSELAGE = (
    json.loads((EXAMPLES / f"{name}-asset.json").read_text()) for name in ("panel", "fuselage")
)
POSITIONS_MM = ((0, 0), (-150, -40), (140, 70))
DATABASE = "service.db"
IDLE_S = 30  # well before the service closes a connection


class Client:
    """One connection, so one for each thread."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)
        self._used_at_s = time.monotonic()

    def send(self, method: str, path: str, body: object = None) -> tuple[int, bytes]:
        if time.monotonic() > self._used_at_s + IDLE_S:
            self._connection.close()  # the next request opens it again
        self._used_at_s = time.monotonic()
        self._connection.request(method, path, None if body is None else json.dumps(body).encode())
        response = self._connection.getresponse()
        return response.status, response.read()

    def ask(self, method: str, path: str, body: object = None) -> Any:
        status, content = self.send(method, path, body)
        if status >= 300:
            sys.exit(f"{method} {path} got {status}: {content.decode()}")
        return json.loads(content) if content else None

    def post_ms(self, asset: str, reading: object) -> float:
        """The time to a durable reply whose estimate includes the reading."""
        start = time.perf_counter()
        status, content = self.send("POST", f"/v1/assets/{asset}/observations?wait=60", reading)
        time_ms = 1000 * (time.perf_counter() - start)
        if status != 200 or json.loads(content)["results"] != [{"status": "accepted"}]:
            sys.exit(f"a reading of {asset} got {status}: {content.decode():.300}")
        return time_ms

    def metric(self, name: str) -> float:
        """Summed over its labels, unless `name` has some."""
        lines = self.send("GET", "/metrics")[1].decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))


class Service(NamedTuple):
    port: int
    folder: Path

    def client(self) -> Client:
        return Client(self.port)


@contextmanager
def running_service(folder: Path, database: str = "", *flags: str) -> Iterator[Service]:
    """On SQLite, unless it is given a database."""
    database = database or f"sqlite:///{folder / DATABASE}"
    arguments = "serve", "--port", "0", "--database", database, *flags
    with running(folder / "service.log", *arguments) as port:
        yield Service(port, folder)


@contextmanager
def running(log: Path, *arguments: str) -> Iterator[int]:
    """The port of a process of its own, which no CRACKTRACK_* variable can tune."""
    command = [sys.executable, "-m", "cracktrack", *arguments]
    environment = {key: value for key, value in os.environ.items() if "CRACKTRACK" not in key}
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stderr=errors, env=environment) as child,
    ):
        try:
            while not (found := re.search(r" on http://[\d.]+:(\d+)", log.read_text())):
                if child.poll() is not None:
                    sys.exit(f"{arguments[0]} did not start:\n{log.read_text()}")
                time.sleep(0.1)
            while Client(int(found[1])).send("GET", "/readyz")[0] != 200:
                time.sleep(0.1)
            yield int(found[1])
        finally:
            child.terminate()


def panel_crack(life: int) -> SimulatedCrack:
    x_mm, y_mm = POSITIONS_MM[life % len(POSITIONS_MM)]
    truth = PANEL | {"initial": {"x_mm": x_mm, "y_mm": y_mm, "size_mm": 10}}
    return simulate(build_model(parse_asset(truth)), seed=life)


def fuselage_crack(life: int) -> SimulatedCrack:
    growth = FUSELAGE["growth"] | {"ln_c": float(np.log(1.5e-10)), "m": 3.8}
    sources = {"visual": {"kind": "crack_size", "noise_mm": 0.5}}
    truth = FUSELAGE | {"growth": growth, "initial": {"size_mm": 10}, "sources": sources}
    return simulate(build_model(parse_asset(truth)), seed=life)


def readings_of(crack: SimulatedCrack, source: str, frames: int) -> list[dict[str, Any]]:
    counts = np.linspace(0, crack.life_cycles, frames, endpoint=False)
    return [crack.reading(source, round(cycles)) for cycles in counts.tolist()]


def life_times_ms(client: Client, asset: object, readings: Sequence, pause_s: float) -> list[float]:
    """One time for each reading of a new asset. The first counts too."""
    client.ask("PUT", "/v1/assets/benchmark", asset)
    times_ms = []
    for reading in readings:
        time.sleep(pause_s)
        times_ms.append(client.post_ms("benchmark", reading))
    client.ask("DELETE", "/v1/assets/benchmark")
    return times_ms


def print_row(*cells: object) -> None:
    shown = (f"{each:.1f}" if isinstance(each, float) else str(each) for each in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
