"""An asset's own row is damaged, or only its last snapshot is lost."""

from contextlib import closing

import pytest
from sqlalchemy import text

from cracktrack.store import Database
from tests.api.checks import all_pages, expected_history, post
from tests.monitor.cases import PLATE, folded, plate_rows
from tests.servers import server_thread, sqlite_url

A, ROWS = "/v1/assets/a", plate_rows(24)
LOSE_THE_LAST = "DELETE FROM snapshots WHERE revision = (SELECT max(revision) FROM snapshots)"


def damage(database, *statements):
    with database.write() as connection:
        for statement in statements:
            connection.execute(text(statement))


def fill(process, rows):
    process.define(PLATE)
    for start in range(0, len(rows), 4):  # so that it has checkpoints
        standing = process.finish(rows[start : start + 4])
    assert len(process.snapshots()) > 1
    return standing


@pytest.mark.parametrize(
    "statements",
    [
        ["UPDATE assets SET cursor = '[[1, 2, 3], 4]'"],
        ["UPDATE assets SET estimate = ''", LOSE_THE_LAST],
        ["UPDATE assets SET estimate = '{}'", "DELETE FROM particles"],
        [LOSE_THE_LAST],
    ],
)
def test_an_advance_goes_on_from_what_is_left(process, statements):
    late, *rest = ROWS[-2], *ROWS[:-2]
    fill(process, rest)
    process.record([ROWS[-1], late])
    damage(process.database, *statements)
    restarted = process.another()
    while (standing := restarted.advance()).due:
        assert standing.fault is None
    assert (standing.pending, process.history()) == (0, folded(PLATE, ROWS))
    assert standing.estimate == process.history()[-1]


def test_any_request_mends_the_row_and_no_status_is_told_twice(tmp_path, caplog):
    url, document = sqlite_url(tmp_path), PLATE | {"alerts": {"watch": {"size_mm": 1}}}
    with server_thread(url) as client, closing(Database.open(url)) as database:
        client.put(A, json=document).raise_for_status()
        post(client, A, ROWS[:6])
        changes = all_pages(client, f"{A}/status-changes")
        assert changes
        for request in (
            lambda: client.get(f"{A}/estimate"),
            lambda: client.get("/v1/assets"),
            lambda: client.put(A, json=document),
            lambda: post(client, A, ROWS[0]),
        ):
            damage(database, "UPDATE assets SET estimate = 'x', cursor = 'x'")
            assert request().status_code == 200
        assert client.get(f"{A}/estimate").json() == expected_history(document, ROWS[:6], A)[-1]
        assert all_pages(client, f"{A}/status-changes") == changes
    assert "was unreadable" in caplog.text
