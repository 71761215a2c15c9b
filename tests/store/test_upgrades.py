import json
from contextlib import closing

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData, insert, select, text

from cracktrack.store import Database
from cracktrack.store.engines import make_engine, parse_url
from cracktrack.store.schema import VERSION_TABLE
from tests.api.checks import all_pages, expected_history, post
from tests.monitor.cases import PANEL, panel_rows
from tests.monitor.fleet_cases import TEMPLATE
from tests.servers import PATIENCE_S, server_thread, sqlite_url
from tests.tracking.decision_cases import plate, true_rows

PATH = "/v1/assets/old"


def at_revision(url, revision):
    """A database with no rows and the tables of an earlier release, and those tables."""
    database, tables = Database(make_engine(parse_url(url))), MetaData()
    with database.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "cracktrack.store:migrations")
        command.upgrade(config, revision)
        tables.reflect(connection)
    return database, [table for table in tables.sorted_tables if table.name != VERSION_TABLE]


def contents(database, tables):
    with closing(database), database.read() as connection:
        return {
            table: connection.execute(select(table).order_by(*table.primary_key)).mappings().all()
            for table in tables
        }


@pytest.mark.slow
def test_a_database_from_before_fleets_upgrades_whole(database_url, tmp_path_factory):
    *rows, last = sorted(panel_rows(4), key=lambda row: row["cycles"])
    with server_thread(donor := sqlite_url(tmp_path_factory.mktemp("donor"))) as client:
        client.put(PATH, json=PANEL)
        post(client, PATH, rows)
    old, tables = at_revision(database_url, "0001")
    before = contents(Database.open(donor), tables)
    assert all(before.values())
    with closing(old), old.write() as connection:
        for table, stored in before.items():
            connection.execute(insert(table), stored)
        if connection.dialect.name == "postgresql":
            connection.execute(text("SELECT nextval('assets_serial_seq')"))

    assert contents(Database.open(database_url), tables) == before
    with server_thread(database_url) as client:
        estimate = post(client, PATH, last).json()["estimate"]
        assert estimate == expected_history(PANEL, [*rows, last], PATH)[-1]
        assert client.put("/v1/fleets/f", json=TEMPLATE).status_code == 201
        assert client.put("/v1/assets/new", json={"fleet": "f"}).status_code == 201
        assert [each["id"] for each in all_pages(client, "/v1/assets", fleet="f")] == ["new"]


@pytest.mark.slow
def test_an_older_database_gains_its_past_changes_of_status_and_ranks_as_before(
    database_url, tmp_path_factory
):
    small, rows = plate(filter={"particles": 300}), true_rows(0.5, 0.9, 0.995, 1.02)
    with server_thread(donor := sqlite_url(tmp_path_factory.mktemp("donor"))) as client:
        for name, count in (("young", 1), ("old", 4), ("aging", 2)):
            client.put(f"/v1/assets/{name}", json=small)
            post(client, f"/v1/assets/{name}", rows[:count])
        ranked = all_pages(client, "/v1/assets", sort="rul_p05")
        changes = all_pages(client, f"{PATH}/status-changes")
    old, tables = at_revision(database_url, "0003")
    with closing(old), old.write() as connection:
        for table, stored in contents(Database.open(donor), tables).items():
            for row in stored:
                connection.execute(insert(table), as_released(row))

    with server_thread(database_url) as client:
        found = all_pages(client, "/v1/assets", sort="rul_p05", limit=1, silent=False)
        assert [each["id"] for each in found] == ["old", "aging", "young"]
        assert [each["estimate"] for each in found[1:]] == [each["estimate"] for each in ranked[1:]]
        assert [each["status"] for each in changes] == ["critical", "failed"]
        assert all_pages(client, f"{PATH}/status-changes") == [
            each | {"time": None} for each in changes
        ]
        client.post(f"{PATH}/retractions", json={"cycles": rows[2]["cycles"]})
        now = all_pages(client, f"{PATH}/status-changes", wait=PATIENCE_S)
        assert [(each["previous"], each["status"]) for each in now] == [("ok", "failed")]


def as_released(row):
    """Without the fields that estimates have gained since."""
    if "estimate" not in row:
        return row
    new = ("status_reasons", "silent", "rul_hours", "rul_date", "safe_life")
    old = {name: value for name, value in json.loads(row["estimate"]).items() if name not in new}
    return {**row, "estimate": json.dumps(old, separators=(",", ":"))}
