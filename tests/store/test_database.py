import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import func, insert, select, text

from cracktrack.store import Database, DatabaseError
from cracktrack.store.schema import VERSION_TABLE
from cracktrack.store.tables import bundle_files, metadata
from tests.servers import sqlite_url

COUNT = select(func.count()).select_from(bundle_files)


def add_row(connection, name):
    connection.execute(insert(bundle_files).values(sha256="", name=name, content=b""))


def test_the_migrations_make_the_tables_that_the_code_uses(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []


def test_postgresql_sorts_keys_by_code_point_whatever_its_locale(postgres_url):
    query = "SELECT table_name, column_name FROM information_schema.columns WHERE "
    query += "table_schema = 'public' AND collation_name = 'C'"
    database = Database.open(postgres_url)
    with closing(database), database.read() as connection:
        found = set(map(tuple, connection.execute(text(query))))
    keys = {(table, name) for table in ("observations", "history") for name in ("source", "id")}
    assert found >= {("assets", "id"), *keys}


def test_services_that_start_together_migrate_once(database_url):
    with ThreadPoolExecutor(4) as pool:
        first, *_ = pool.map(Database.open, [database_url] * 4)
    with closing(first), first.read() as connection:
        assert connection.scalar(text(f"SELECT count(*) FROM {VERSION_TABLE}")) == 1


def test_a_database_of_a_newer_release_is_refused(database, database_url):
    with database.write() as connection:
        connection.execute(text(f"UPDATE {VERSION_TABLE} SET version_num = '9999'"))
    with pytest.raises(DatabaseError, match=r"newer release.*9999"):
        Database.open(database_url)


def test_a_damaged_page_is_an_outage_and_not_a_fault_of_the_request(tmp_path):
    database = Database.open(sqlite_url(tmp_path))
    with closing(database), database.read() as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE name = 'bundle_files'"
        page, size = (connection.scalar(text(each)) for each in (query, "PRAGMA page_size"))
    with (tmp_path / "cracktrack.db").open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))
    with (
        closing(database),
        pytest.raises(DatabaseError, match="malformed"),
        database.write() as writer,
    ):
        add_row(writer, "a")


def test_a_write_that_fails_leaves_nothing(database):
    def write_and_fail():
        with database.write() as connection:
            add_row(connection, "a")
            raise KeyError

    with pytest.raises(KeyError):
        write_and_fail()
    with database.read() as connection:
        assert connection.scalar(COUNT) == 0


def test_a_read_sees_one_moment_and_holds_up_no_writer(database):
    with database.read() as reader:
        assert reader.scalar(COUNT) == 0
        with database.write() as writer:
            add_row(writer, "a")
        assert reader.scalar(COUNT) == 0
    with database.read() as reader:
        assert reader.scalar(COUNT) == 1


def test_sqlite_syncs_each_commit_and_locks_for_writes_only(tmp_path):
    database = Database.open(sqlite_url(tmp_path))
    other = sqlite3.connect(tmp_path / "cracktrack.db", timeout=0, isolation_level=None)
    with closing(database), closing(other):
        with database.write() as connection:
            assert connection.scalar(text("PRAGMA journal_mode")) == "wal"
            assert connection.scalar(text("PRAGMA synchronous")) == 2  # FULL
            with pytest.raises(sqlite3.OperationalError, match="locked"):
                other.execute("BEGIN IMMEDIATE")
        other.execute("BEGIN IMMEDIATE")
        with database.read() as connection:
            assert connection.scalar(COUNT) == 0


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("cracktrack.db", "malformed"),
        ("postgresql://user:hunter2", "malformed"),
        ("postgresql://user:a@hunter2@{folder}/name", "%40"),
        ("mysql://user:hunter2@/name", "not supported"),
        ("sqlite+aiosqlite:///{folder}/a.db", "not supported"),
        ("sqlite://", "in memory"),
        ("sqlite:///{folder}/missing/a.db", "unable to open"),
        ("sqlite:///{folder}/notes.txt", "not a database"),
        ("sqlite://user:hunter2@host/a.db", "malformed"),
        ("postgresql://user:hunter2@/name?host={folder}", "cannot open"),
        ("postgres://user@/name?host={folder}&password=hunter2", "cannot open"),
    ],
)
def test_a_bad_url_gets_one_plain_line_with_no_password(tmp_path, url, cause):
    (tmp_path / "notes.txt").write_text("These are notes. " * 20)
    with pytest.raises(DatabaseError, match=cause) as raised:
        Database.open(url.format(folder=tmp_path))
    assert "hunter2" not in str(raised.value)
    assert "\n" not in str(raised.value)
