"""Workers for tests, on a thread or in a process, and what their queue holds."""

import asyncio
import subprocess
import sys
import threading
from contextlib import contextmanager

import psycopg

from cracktrack.monitor.cluster.worker import Worker, WorkerSettings
from cracktrack.store import Database
from tests.servers import Client, free_port, status_of, wait_until


def sql(url, statement, *values):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


def queued(url):
    """The queue and the status of each job, but for the periodic one."""
    query = "SELECT split_part(queue_name, '/', 1), status::text FROM procrastinate_jobs"
    return sql(url, f"{query} WHERE task_name != 'recover' ORDER BY id")


def estimate(client, path):
    """It asks for no work, so the cluster has to get there by itself."""
    return client.get(f"{path}/estimate").raise_for_status().json()


def failure(client, path):
    found = (each for each in estimate(client, path)["warnings"] if each["code"] == "update_failed")
    return next(found, {}).get("message")


def metric(client, name):
    lines = client.get("/metrics").text.splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(name))


@contextmanager
def worker_thread(url, **settings):
    worker, loops = Worker(Database.open(url), WorkerSettings(**settings)), []

    async def run():
        loops.append(asyncio.get_running_loop())
        await worker.run()

    (thread := threading.Thread(target=lambda: asyncio.run(run()), daemon=True)).start()
    try:
        yield worker
    finally:
        wait_until(lambda: loops)[0].call_soon_threadsafe(worker.stop)
        thread.join()


@contextmanager
def started(command, port_flag, url, *flags, program=("-m", "cracktrack")):
    """A client of a process that may not be ready yet, and the process."""
    port = free_port()
    arguments = [sys.executable, *program, command, port_flag, str(port), "--database", url, *flags]
    with subprocess.Popen(arguments) as process, Client(port) as client:
        try:
            yield client, process
        finally:
            process.kill()


def worker_process(url, *flags, **options):
    return started("worker", "--metrics-port", url, *flags, **options)


def replica_process(url):
    return started("serve", "--port", url, "--cluster")


def wait_for_readiness(*running):
    for client, process in running:
        wait_until(lambda: process.poll() is not None or status_of(client, "/readyz") == 200)  # noqa: B023
        assert process.poll() is None, "a process did not start"
