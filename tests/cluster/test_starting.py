"""The commands' refusals, and the queue's schema."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from procrastinate.schema import SchemaManager

from cracktrack.monitor.cluster.schema import join
from cracktrack.store import Database, DatabaseError
from tests.api.checks import post
from tests.cli.conftest import cracktrack  # noqa: F401
from tests.cluster.rig import sql, worker_thread
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import server_thread, sqlite_url

SCRIPTS = sorted(Path(SchemaManager.get_migrations_path()).glob("*.sql"))
FUNCTIONS = "SELECT proname FROM pg_proc WHERE proname LIKE 'procrastinate%' ORDER BY 1"


@pytest.fixture
def command(cracktrack, monkeypatch, tmp_path):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    return cracktrack


def joined(url):
    with closing(Database.open(url)) as database:
        join(database)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["serve", "--cluster"], "needs PostgreSQL"),
        (["worker", "--database", "sqlite:///a.db"], "needs PostgreSQL"),
        (["worker", "--database", "nonsense"], "malformed"),
        (["worker", "--database", "x", "--queues", "live,fast"], "some of live, replay"),
        (["worker", "--database", "x", "--share", "0/2"], "K/N"),
        (["worker", "--database", "x", "--share", "1/61"], "K/N"),
    ],
)
def test_a_refusal_is_one_line_and_makes_no_file(command, tmp_path, arguments, cause):
    status, _, errors = command(*arguments)
    assert (status, errors.count("\n"), list(tmp_path.iterdir())) == (1, 1, [])
    assert cause in errors


@pytest.mark.slow
def test_a_single_process_loads_no_queue(tmp_path):
    code = "import sys; from tests.servers import server_thread; import cracktrack.cli\n"
    code += "with server_thread(sys.argv[1]): sys.exit('procrastinate' in sys.modules)"
    root = Path(__file__).parents[2]
    subprocess.run([sys.executable, "-c", code, sqlite_url(tmp_path)], check=True, cwd=root)


def test_processes_that_start_together_create_the_queue_once(postgres_url):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(joined, [postgres_url] * 4))
    assert sql(postgres_url, "SELECT count(*) FROM queue_scripts") == [(len(SCRIPTS),)]


def test_an_older_queue_is_upgraded_and_a_newer_one_refused(postgres_url):
    joined(postgres_url)
    current = sql(postgres_url, FUNCTIONS)
    sql(postgres_url, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    sql(postgres_url, "CREATE TABLE queue_scripts (name text PRIMARY KEY)")
    for script in (each for each in SCRIPTS if each.name < "03"):
        sql(postgres_url, script.read_text())
        sql(postgres_url, "INSERT INTO queue_scripts VALUES (%s)", script.name)
    assert not set(sql(postgres_url, FUNCTIONS)) >= set(current)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(joined, [postgres_url] * 2))
    assert set(sql(postgres_url, FUNCTIONS)) >= set(current)

    sql(postgres_url, "INSERT INTO queue_scripts VALUES ('99.00.00_01_more.sql')")
    with pytest.raises(DatabaseError, match="newer release of Procrastinate"):
        joined(postgres_url)


@pytest.mark.slow
def test_one_command_moves_an_installation_to_a_cluster(command, postgres_url, tmp_path):
    *earlier, last = plate_rows(4)
    with server_thread(sqlite_url(tmp_path)) as single:
        single.put("/v1/assets/a", json=PLATE)
        post(single, "/v1/assets/a", earlier)
        assert "stop the service first" in command("move", "--to", postgres_url).stderr
    assert "1 asset, 3 records" in command("move", "--to", postgres_url).stdout
    assert "not empty" in command("move", "--to", postgres_url).stderr
    assert (
        "no such database" in command("move", "--from", "sqlite:///b", "--to", "sqlite:///c").stderr
    )
    with (
        server_thread(sqlite_url(tmp_path)) as single,
        server_thread(postgres_url, cluster=True) as replica,
        worker_thread(postgres_url),
    ):
        assert (
            post(replica, "/v1/assets/a", last).json() == post(single, "/v1/assets/a", last).json()
        )
