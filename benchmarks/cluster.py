"""Throughput with one worker and with two, and what an update costs PostgreSQL.

    python -m benchmarks.cluster

It needs Linux and PostgreSQL's programs, and starts a server of its own with durable commits. Each
arrangement filters the same simulated lives, and must end with the same estimates.
"""

import argparse
import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psycopg

from benchmarks.service import (
    PANEL,
    Service,
    panel_crack,
    print_row,
    readings_of,
    running,
    running_service,
)
from tests.postgres import Postgres, postgres_server

GATEWAYS = 4
# The flags of each worker. With one thread a worker is about one core, so two fill this machine.
ARRANGEMENTS = {
    "One process": [],
    "One worker": [["--threads=1"]],
    "Two workers": [["--threads=1"]] * 2,
    "Two, a share each": [["--threads=1", f"--share={part}/2"] for part in (1, 2)],
}

Lives = dict[str, list[dict]]


@contextmanager
def arranged(url: str, workers: Sequence[Sequence[str]]) -> Iterator[Service]:
    with TemporaryDirectory() as name, ExitStack() as stack:
        folder, flags = Path(name), ["--cluster"] if workers else []
        service = stack.enter_context(running_service(folder, url, *flags))
        for number, own in enumerate(workers):
            arguments = "worker", "--database", url, "--metrics-port=0", *own
            stack.enter_context(running(folder / f"{number}.log", *arguments))
        yield service


def database_cpu_s(server: Postgres) -> float:
    """Of the server and its children, the ended ones too."""
    parent, ticks = (server.folder / "postmaster.pid").read_text().split()[0], 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if parent in (path.parent.name, fields[1]):
                ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def spent(server: Postgres, url: str, service: Service) -> np.ndarray:
    """Seconds on the clock, of PostgreSQL and of the replica; bytes of WAL, tables and traffic."""
    query = "SELECT pg_current_wal_lsn() - '0/0', pg_database_size(current_database())"
    with psycopg.connect(url) as connection:
        wal_bytes, table_bytes = connection.execute(query).fetchone()
    traffic = int(Path("/proc/net/dev").read_text().partition("lo:")[2].split()[0])
    replica_s = service.client().metric("process_cpu_seconds_total")
    seconds = time.perf_counter(), database_cpu_s(server), replica_s
    return np.array([*seconds, wal_bytes, table_bytes, traffic], dtype=float)


def send(service: Service, lives: Lives, frames: range) -> None:
    """Each gateway posts for its own panels in turn, and waits for each estimate."""

    def gateway(names: Sequence[str]) -> None:
        client = service.client()
        for frame in frames:
            for name in names:
                client.post_ms(name, lives[name][frame])

    with ThreadPoolExecutor(GATEWAYS) as pool:
        list(pool.map(gateway, (list(lives)[first::GATEWAYS] for first in range(GATEWAYS))))


def idle_times_ms(service: Service, lives: Lives) -> Iterator[float]:
    """Of each panel's last two frames, with nothing else to do."""
    client = service.client()
    for frame in (-2, -1):
        for name, readings in lives.items():
            time.sleep(0.5)
            yield client.post_ms(name, readings[frame])


def measure(server: Postgres, label: str, lives: Lives, frames: int) -> list[object]:
    """Prints a row, and returns the last estimates."""
    with psycopg.connect(server.get_uri(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {(name := f'run{list(ARRANGEMENTS).index(label)}')}")
    with arranged(url := server.get_uri(name), ARRANGEMENTS[label]) as service:
        client, timed = service.client(), range(5, frames - 2)  # the first frames cost far more
        for asset in lives:
            client.ask("PUT", f"/v1/assets/{asset}", PANEL)
        send(service, lives, range(timed.start))
        before = spent(server, url, service)
        send(service, lives, timed)
        each = (spent(server, url, service) - before) / (len(timed) * len(lives))
        idle_ms = float(np.median(list(idle_times_ms(service, lives))))
        print_row(label, 1 / each[0], idle_ms, *(1000 * each[1:3]), *(each[3:] / 1000))
        return [client.ask("GET", f"/v1/assets/{asset}/estimate") for asset in lives]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--panels", type=int, default=15)
    parser.add_argument("--frames", type=int, default=45, help="of the 75 in a life")
    options = parser.parse_args()
    lives = {
        f"p{life}": readings_of(panel_crack(life), "fbg", 75)[: options.frames]
        for life in range(options.panels)
    }
    costs = "PostgreSQL, ms", "Service, ms", "WAL, kB", "Tables, kB", "Traffic, kB"
    print_row("Arrangement", "Frames a second", "Idle median, ms", *costs)
    print_row(*["---"] * 8)
    with postgres_server(shared_buffers="512MB", max_wal_size="4GB") as server:
        first, *others = (measure(server, label, lives, options.frames) for label in ARRANGEMENTS)
    if any(estimates != first for estimates in others):
        sys.exit("the arrangements' estimates differ")


if __name__ == "__main__":
    main()
