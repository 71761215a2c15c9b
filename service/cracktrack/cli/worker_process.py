"""Runs a worker in the foreground, until a signal drains it."""

import asyncio
import logging
import signal
import socket
import sys
from contextlib import ExitStack, nullcontext

from cracktrack.api import examples
from cracktrack.cli.serving import address_of, listen
from cracktrack.cli.terminal import CommandError, explained
from cracktrack.cli.worker_probes import serving_probes
from cracktrack.monitor.cluster.queues import Queue
from cracktrack.monitor.cluster.worker import Worker, WorkerSettings
from cracktrack.monitor.warming import warm_up
from cracktrack.store import Database, DatabaseError
from cracktrack.store.engines import require_postgresql

logger = logging.getLogger("cracktrack")


def named_queues(text: str) -> list[Queue]:
    names = text.lower().replace(",", " ").split()
    if not names or not set(names) <= set(Queue):
        raise ValueError(f"queues must be some of {', '.join(Queue)}, got {text!r}")
    return [queue for queue in Queue if queue in names]


def run_worker(url: str, settings: WorkerSettings, host: str, port: int | None) -> None:
    if sys.platform == "win32":
        raise CommandError("a worker needs Linux or macOS")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until it has jobs to drain
    logging.getLogger("psycopg.pool").setLevel(logging.ERROR)  # the slots tell of an outage
    with explained(DatabaseError), ExitStack() as stack:
        require_postgresql(url)
        listener = None if port is None else stack.enter_context(_listen(host, port))
        worker = Worker(Database.open(url), settings)
        small_panel = examples.PANEL | {"filter": {"particles": 100}}
        warm_up(worker.cache, small_panel, [examples.FRAME, examples.SIZE])
        logger.info("Working on the queues %s", ", ".join(settings.queues))
        asyncio.run(_work(worker, listener))
    logger.info("The worker has stopped")


def _listen(host: str, port: int) -> socket.socket:
    try:
        return listen(host, [port])
    except CommandError as error:
        raise CommandError(str(error).replace("--port", "--metrics-port")) from None


async def _work(worker: Worker, listener: socket.socket | None) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, worker.stop)
    if listener:
        logger.info("Probes and metrics are on %s", address_of(listener))
    async with serving_probes(worker, listener) if listener else nullcontext():
        await worker.run()
