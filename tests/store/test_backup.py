import json
import sqlite3
import stat
import tracemalloc
from contextlib import closing

import pytest
from sqlalchemy import event, insert, inspect, text
from sqlalchemy.engine import Engine

from cracktrack.store import Database, keys
from cracktrack.store.backup import back_up
from cracktrack.store.backup_access import BackupError, as_it_is, revision_of
from cracktrack.store.backup_restoring import restore
from cracktrack.store.engines import parse_url
from cracktrack.store.tables import bundle_files, fleet_priors, metadata
from tests.api.checks import expected_history, post, teach
from tests.monitor.cases import PANEL, PLATE, panel_rows, plate_rows
from tests.monitor.fleet_cases import TEMPLATE, histories
from tests.servers import server_thread, sqlite_url
from tests.store.test_released_databases import RELEASED, within
from tests.store.test_upgrades import at_revision, contents

ROWS = plate_rows(5)


def everything(url):
    return contents(Database.open(url), metadata.sorted_tables)


def sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The URL of a database whose newest asset, the third, and newest fleet were deleted."""
    with server_thread(url := sqlite_url(tmp_path_factory.mktemp("original"))) as client:
        for name, document, rows in (("a", PLATE, ROWS[:-1]), ("b", PANEL, panel_rows(3))):
            client.put(f"/v1/assets/{name}", json=document).raise_for_status()
            post(client, f"/v1/assets/{name}", rows).raise_for_status()
        wild = {"source": "visual", "cycles": rows[-1]["cycles"]}
        client.post("/v1/assets/b/retractions?wait=60", json=wild).raise_for_status()
        client.put("/v1/fleets/f", json=TEMPLATE).raise_for_status()
        teach(client, "f", histories(1))
        for path, document in (("/v1/assets/gone", PLATE), ("/v1/fleets/gone", TEMPLATE)):
            client.put(path, json=document).raise_for_status()
            client.delete(path).raise_for_status()
    return url


@pytest.fixture
def file(original, tmp_path):
    back_up(original, path := tmp_path / "a backup?#%41.db")
    return path


@pytest.mark.slow
def test_an_installation_moves_whole_and_goes_on(original, file, database_url, tmp_path):
    assert restore(file, database_url).had_checksum
    back_up(database_url, tmp_path / "again.db")
    restore(tmp_path / "again.db", last := f"sqlite:///{tmp_path / 'last.db'}")
    assert everything(original) == everything(database_url) == everything(last)

    for url in (database_url, last):
        with server_thread(url) as client:
            estimate = post(client, "/v1/assets/a", ROWS[-1]).json()["estimate"]
            assert estimate == expected_history(PLATE, ROWS, "a")[-1]
            client.put("/v1/assets/new", json=PLATE).raise_for_status()
            client.put("/v1/fleets/new", json=TEMPLATE).raise_for_status()
        with as_it_is(parse_url(url)) as database, database.read() as connection:
            assert connection.scalar(text("SELECT serial FROM assets WHERE id = 'new'")) == 4
            assert connection.scalar(text("SELECT serial FROM fleets WHERE name = 'new'")) == 3


def test_a_restored_database_keeps_its_keys(database, database_url, tmp_path):
    with database.write() as connection:
        keys.create(connection, "gateway", keys.new_secret(), "ingest", ["a"])
    back_up(database_url, tmp_path / "backup.db")
    restore(tmp_path / "backup.db", url := f"sqlite:///{tmp_path / 'new.db'}")
    assert everything(url) == everything(database_url)
    with as_it_is(parse_url(url)) as restored, restored.read() as connection:
        assert keys.are_required(connection)


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(database, database_url, tmp_path):
    def write_to_two_tables(name):
        with database.write() as connection:
            connection.execute(insert(bundle_files).values(sha256=name, name="", content=b""))
            connection.execute(insert(fleet_priors).values(sha256=name, histories="", document=""))

    def between_them(_connection, _cursor, statement, *_):
        if statement.startswith("SELECT") and "FROM fleet_priors" in statement:
            write_to_two_tables("during")

    write_to_two_tables("before")
    event.listen(Engine, "before_cursor_execute", between_them)
    try:
        counts = back_up(database_url, tmp_path / "backup.db")
    finally:
        event.remove(Engine, "before_cursor_execute", between_them)
    assert counts["bundle_files"] == counts["fleet_priors"] == 1
    assert len(everything(database_url)[fleet_priors]) == 2


@pytest.mark.slow
def test_rows_are_streamed(database, database_url, tmp_path):
    rows = [{"sha256": str(n), "name": "", "content": bytes(2**18)} for n in range(80)]
    with database.write() as connection:
        connection.execute(insert(bundle_files), rows)
    tracemalloc.start()
    try:
        back_up(database_url, tmp_path / "backup.db")
        restored = restore(tmp_path / "backup.db", f"sqlite:///{tmp_path / 'new.db'}")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert restored.counts["bundle_files"] == len(rows)
    assert peak < len(rows) * 2**18 / 2


def test_the_file_is_private_and_stands_alone_and_a_restore_only_reads_it(file, tmp_path_factory):
    before = file.read_bytes()
    restore(file, sqlite_url(tmp_path_factory.mktemp("new")))
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert list(file.parent.iterdir()) == [file]
    assert file.read_bytes() == before


def test_a_backup_that_fails_leaves_the_earlier_one(file, tmp_path_factory):
    before, folder = file.read_bytes(), tmp_path_factory.mktemp("broken")
    restore(file, sqlite_url(folder))
    sql(folder / "cracktrack.db", "DROP TABLE snapshots")
    with pytest.raises(BackupError, match="no such table: snapshots"):
        back_up(sqlite_url(folder), file)
    assert list(file.parent.iterdir()) == [file]
    assert file.read_bytes() == before


def test_a_backup_replaces_an_earlier_one_and_nothing_else(original, file, tmp_path):
    Database.open(empty := sqlite_url(tmp_path))
    (tmp_path / "notes.txt").write_text("These are notes. " * 20)
    for url, name, cause in [
        (original, "notes.txt", "not a backup"),
        (original, "cracktrack.db", "not a backup"),
        (empty, "cracktrack.db", "the database itself"),
        (original, ".", "a folder"),
        (original, "absent/backup.db", "no folder"),
    ]:
        with pytest.raises(BackupError, match=cause):
            back_up(url, tmp_path / name)
    back_up(empty, file)
    assert restore(file, empty).counts["assets"] == 0


def test_a_backup_does_not_create_its_source(database_url, tmp_path):
    with pytest.raises(BackupError, match=r"no such database|no tables of cracktrack"):
        back_up(database_url, tmp_path / "backup.db")
    assert not list(tmp_path.iterdir())


def test_a_backup_does_not_migrate_its_source(database_url, tmp_path):
    old, _ = at_revision(database_url, "0001")
    with closing(old):
        back_up(database_url, tmp_path / "backup.db")
        with old.read() as connection:
            assert revision_of(connection) == "0001"


def test_a_database_of_a_newer_release_is_not_backed_up(database, database_url, tmp_path):
    with database.write() as connection:
        connection.execute(text("UPDATE cracktrack_version SET version_num = '9999'"))
    with pytest.raises(BackupError, match=r"newer release.*9999"):
        back_up(database_url, tmp_path / "backup.db")


@pytest.mark.slow
def test_a_backup_of_an_older_revision_is_upgraded(database_url, tmp_path):
    dump = RELEASED / "revision-0002.sql"
    sql(tmp_path / "old.db", dump.read_text())
    back_up(f"sqlite:///{tmp_path / 'old.db'}", file := tmp_path / "backup.db")
    before = file.read_bytes()
    restore(file, database_url)
    assert file.read_bytes() == before
    with server_thread(database_url) as client:
        for name, then in json.loads(dump.with_suffix(".json").read_text())["estimates"].items():
            assert within(client.get(f"/v1/assets/{name}/estimate").json(), then) == then


def test_the_checksum_of_format_1_stays_readable(tmp_path):
    at_revision(url := f"sqlite:///{tmp_path / 'old.db'}", "0001")[0].close()
    sql(tmp_path / "old.db", "INSERT INTO bundle_files VALUES ('a', 'é', x'00ff')")
    back_up(url, file := tmp_path / "backup.db")
    released = "aa85f0c43e73b868d7f85e15b09653a8dd3bfb05825be625ddcdd0b04690c7c2"
    sql(file, f"UPDATE cracktrack_backup SET format_version = 1, checksum = '{released}'")
    assert restore(file, sqlite_url(tmp_path)).had_checksum


def test_a_backup_that_was_served_from_counts_as_a_plain_database(original, tmp_path):
    back_up(original, file := tmp_path / "backup.db")
    with server_thread(f"sqlite:///{file}") as client:
        client.delete("/v1/assets/a").raise_for_status()
    with pytest.raises(BackupError, match="not a backup"):
        back_up(original, file)
    restored = restore(file, sqlite_url(tmp_path))
    assert (restored.counts["assets"], restored.had_checksum) == (1, False)


def test_a_database_that_holds_anything_is_refused(file, database, database_url):
    with database.write() as connection:
        connection.execute(insert(bundle_files).values(sha256="", name="", content=b""))
    before = everything(database_url)
    with pytest.raises(BackupError, match=r"not empty.*bundle_files"):
        restore(file, database_url)
    assert everything(database_url) == before


def test_the_database_of_another_program_is_left_as_it_is(file, tmp_path):
    sql(other := tmp_path / "other.db", "CREATE TABLE notes (a); INSERT INTO notes VALUES (1)")
    before = other.read_bytes()
    with pytest.raises(BackupError, match=r"not empty.*notes"):
        restore(file, f"sqlite:///{other}")
    assert other.read_bytes() == before


def test_a_restore_that_fails_midway_leaves_nothing(file, database_url):
    sql(file, "DROP TABLE cracktrack_backup; UPDATE snapshots SET asset = asset + 100")
    with pytest.raises(BackupError, match=r"(?i)foreign key"):
        restore(file, database_url)
    with as_it_is(parse_url(database_url)) as database, database.read() as connection:
        assert inspect(connection).get_table_names() == []


def rewritten(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


def edited(script):
    return lambda path: sql(path, script)


UNSEAL = "DROP TABLE cracktrack_backup;"
FAULTS = {
    "missing": (lambda path: path.unlink(), "No such file"),
    "empty": (rewritten(lambda _: b""), "not a backup"),
    "text": (rewritten(lambda _: b"cycles,size_mm\n" * 50), "not a backup"),
    "cut": (rewritten(lambda old: old[: len(old) // 2]), "damaged"),
    "zeroed page": (rewritten(lambda old: old[:8192] + bytes(4096) + old[12288:]), "damaged"),
    "schema": (rewritten(lambda old: old.replace(b"CREATE TABLE", b"CREATE T\xffBLE")), "damaged"),
    "one letter": (rewritten(lambda old: old.replace(b"size_mm", b"size_cm", 1)), "checksum"),
    "not text": (rewritten(lambda old: old.replace(b"size_mm", b"size_\xffm", 1)), "damaged"),
    "lost row": (edited("DELETE FROM observations WHERE arrival = 2"), "checksum"),
    "lost serial": (edited("DELETE FROM sqlite_sequence"), "checksum"),
    "foreign": (edited(f"{UNSEAL} DROP TABLE cracktrack_version"), "no tables of cracktrack"),
    "newer format": (edited("UPDATE cracktrack_backup SET format_version = 2"), "newer.*format 2"),
    "newer tables": (
        edited(f"{UNSEAL} UPDATE cracktrack_version SET version_num = '9999'"),
        "newer.*9999",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_file_is_explained_and_no_database_is_made(file, tmp_path_factory, fault):
    (spoil, cause), folder = FAULTS[fault], tmp_path_factory.mktemp("new")
    spoil(file)
    with pytest.raises(BackupError, match=f"db: .*{cause}") as raised:
        restore(file, sqlite_url(folder))
    assert "\n" not in str(raised.value)
    assert not list(folder.iterdir())
