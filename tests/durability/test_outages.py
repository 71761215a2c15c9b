"""The database fails under load, and comes back. `under_load` audits the service afterwards."""

import resource
import sqlite3
from contextlib import closing

import psycopg
import pytest

from cracktrack.store import engines
from tests.api.checks import post, problem, statuses
from tests.durability.rig import ASSET, PATHS, under_load
from tests.postgres import postgres_server
from tests.servers import server_thread, sqlite_url

pytestmark = pytest.mark.slow


def assert_still_reads(client):
    for route in ("/healthz", "/metrics", "/v1/assets", f"{PATHS[0]}/estimate"):
        assert client.get(route).status_code == 200


def test_a_full_disk(tmp_path):
    """A limit on the size of its files tears a write as a full disk does, and needs no root."""
    with under_load(sqlite_url(tmp_path)) as rig:
        usual = resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, (50_000, usual[1]))
        rig.wait_for_each("refused")
        assert_still_reads(rig.client)
        resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, usual)
        rig.wait_for_each()
        rig.kill()  # so that what follows the torn writes is read back from the file
        rig.start()


def test_a_database_that_another_program_has_locked(tmp_path):
    with (
        under_load(sqlite_url(tmp_path)) as rig,
        closing(sqlite3.connect(tmp_path / "cracktrack.db", timeout=60)) as other,
    ):
        other.execute("BEGIN IMMEDIATE")
        rig.wait_until(lambda: rig.tally()["refused"])
        assert_still_reads(rig.client)


def test_a_table_that_another_program_has_locked_in_postgresql(postgres_url, monkeypatch):
    monkeypatch.setattr(engines, "LOCK_TIMEOUT_S", 1)
    row = {"cycles": 100, "size_mm": 10.4}
    with server_thread(postgres_url) as client, psycopg.connect(postgres_url) as other:
        client.put(PATHS[0], json=ASSET).raise_for_status()
        other.execute("LOCK TABLE observations IN EXCLUSIVE MODE")
        problem(post(client, PATHS[0], row), 503)
        assert_still_reads(client)
        other.rollback()
        assert statuses(post(client, PATHS[0], row).json()) == ["accepted"]


def test_postgresql_crashes_and_restarts():
    # A server of its own, with the default settings, whose crash no other test can meet.
    with postgres_server() as server, under_load(server.get_uri()) as rig:
        for mode in ("immediate", "fast"):  # a crash, and an orderly stop
            server.stop(mode)
            rig.wait_for_each("refused")
            assert rig.client.get("/readyz").status_code == 503
            server.start()
            rig.wait_for_each()
