"""Stored states are damaged, and a backup is taken, under load."""

from contextlib import closing

import pytest
from sqlalchemy import delete, select, update

from cracktrack.store import Database
from cracktrack.store.backup import back_up
from cracktrack.store.backup_restoring import restore
from cracktrack.store.tables import particles, snapshots
from tests.api.checks import all_pages, problem
from tests.durability.rig import PATHS, audit, under_load
from tests.servers import server_thread, sqlite_url

pytestmark = pytest.mark.slow


def flip_a_bit_in_each_state(connection):
    for row in connection.execute(select(snapshots)).all():
        this = snapshots.c.asset == row.asset, snapshots.c.revision == row.revision
        content = row.content[:-1] + bytes([row.content[-1] ^ 1])
        connection.execute(update(snapshots).where(*this).values(content=content))


def cut_the_particles_short(connection):
    connection.execute(update(particles).values(content=b"CTRK"))


def garble_the_cursors(connection):
    connection.execute(update(snapshots).values(cursor="[[1.0, "))


def lose_every_state(connection):
    connection.execute(delete(snapshots))


def test_damaged_states_are_rebuilt_from_the_log(tmp_path, capfd):
    url = sqlite_url(tmp_path)
    # With room for one asset in memory, the others are read back all the time.
    with under_load(url, "--cached-assets", "1") as rig, closing(Database.open(url)) as database:
        for damage in (
            flip_a_bit_in_each_state,
            cut_the_particles_short,
            garble_the_cursors,
            lose_every_state,
        ):
            with database.write() as connection:
                damage(connection)
            for path in PATHS:
                if not (reply := rig.client.get(f"{path}/rul")).is_success:
                    problem(reply, 503)
                    assert reply.headers["retry-after"]
            rig.wait_for_each()
    assert "unreadable" in capfd.readouterr().err


def test_a_backup_under_load_holds_all_that_was_acknowledged_before_it(tmp_path):
    with under_load(sqlite_url(tmp_path)) as rig:
        before = {path: rig.acknowledged(path) for path in PATHS}
        back_up(sqlite_url(tmp_path), tmp_path / "backup.db")
    restore(tmp_path / "backup.db", url := f"sqlite:///{tmp_path / 'restored.db'}")
    with server_thread(url) as client:
        for path in PATHS:
            held = {each["cycles"] for each in all_pages(client, f"{path}/observations")}
            assert held >= {row["cycles"] for row in before[path]}
            audit(client, path, [row for row in rig.acknowledged(path) if row["cycles"] in held])
