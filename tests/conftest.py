"""What tests share: reference data, a SQLite file, and a PostgreSQL that starts when asked for."""

import os
import sys
from pathlib import Path

import psycopg
import pytest

from cracktrack.monitor import analysis_process
from cracktrack.store import Database
from tests.postgres import postgres_server
from tests.servers import sqlite_url


@pytest.fixture
def reference_data():
    if not (folder := os.environ.get("CRACKTRACK_REFERENCE_DATA")):
        pytest.skip("CRACKTRACK_REFERENCE_DATA does not name the folder with cracks/ and formats/")
    return Path(folder)


@pytest.fixture
def virkler_csv(reference_data):
    return reference_data / "cracks" / "virkler.csv"


@pytest.fixture(scope="session")
def postgres():
    with postgres_server(fsync="off") as server:  # no test cuts the power
        with psycopg.connect(server.get_uri(), autocommit=True) as connection:
            connection.execute("CREATE DATABASE test")
        yield server


@pytest.fixture
def postgres_url(postgres):
    """Of an empty database. Emptying one is far quicker than creating one."""
    with psycopg.connect(url := postgres.get_uri("test")) as connection:
        connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    is_sqlite = request.param == "sqlite"
    return sqlite_url(tmp_path) if is_sqlite else request.getfixturevalue("postgres_url")


@pytest.fixture
def database(database_url):
    opened = Database.open(database_url)
    yield opened
    opened.close()


@pytest.fixture
def sleepers(monkeypatch):
    """The processes that were started. Each only sleeps, so its analysis runs until it is ended."""
    started, real_start = [], analysis_process._start
    command = (sys.executable, "-S", "-c", "import time; time.sleep(600)")
    monkeypatch.setattr(analysis_process, "COMMAND", command)
    monkeypatch.setattr(
        analysis_process, "_start", lambda: started.append(real_start()) or started[-1]
    )
    yield started
    for process in started:
        process.kill()
