"""However readings are delivered, the result is that of applying them in order."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.api.checks import all_pages, expected_history, post, receive, statuses
from tests.monitor.cases import PANEL, PLATE, panel_rows, plate_rows, shuffled
from tests.servers import server_process, server_thread, sqlite_url, wait_until

PATH = "/v1/assets/a"


@pytest.fixture(scope="module")
def rows():
    return panel_rows(7)


@pytest.fixture(scope="module")
def expected(rows):
    return expected_history(PANEL, rows, PATH)


def assert_ends_as(client, expected, path=PATH):
    assert client.get(f"{path}/estimate?wait=60").json() == expected[-1]
    history = all_pages(client, f"{path}/history")
    assert [{name: entry[name] for name in expected[0]} for entry in history] == expected


def in_a_batch(client, rows):
    assert statuses(post(client, PATH, shuffled(rows)).json()) == ["accepted"] * len(rows)


def singly_and_shuffled(client, rows):
    for count, row in enumerate(shuffled(rows), start=1):
        reply = post(client, PATH, row)
        assert (reply.status_code, reply.json()["estimate"]["observations"]) == (200, count)


def twice_from_racing_clients(client, rows):
    def send(row):
        return statuses(client.post(f"{PATH}/observations", json=row).json())[0]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(send, shuffled(rows * 2)))
    assert found.count("accepted") == found.count("duplicate") == len(rows)


def over_the_websocket(client, rows):
    with client.websocket(f"{PATH}/stream") as socket:
        for row in shuffled(rows):
            socket.send(json.dumps(row))
            assert statuses(receive(socket, "ack")) == ["accepted"]


@pytest.mark.parametrize(
    "deliver", [in_a_batch, singly_and_shuffled, twice_from_racing_clients, over_the_websocket]
)
def test_every_delivery_gives_the_same_result(client, deliver, rows, expected):
    client.delete(PATH)
    client.put(PATH, json=PANEL).raise_for_status()
    deliver(client, rows)
    assert_ends_as(client, expected)


@pytest.mark.slow
def test_two_services_on_one_database_agree(database_url):
    rows = plate_rows(12)
    with server_thread(database_url) as first, server_thread(database_url) as second:
        with ThreadPoolExecutor(2) as pool:
            puts = pool.map(lambda each: each.put(PATH, json=PLATE).status_code, (first, second))
            assert sorted(puts) == [200, 201]
            sent = pool.map(lambda n: post((first, second)[n % 2], PATH, rows[n]), range(len(rows)))
            assert {reply.status_code for reply in sent} == {200}
        assert_ends_as(first, expected_history(PLATE, rows, PATH))
        assert first.get(f"{PATH}/rul").json() == second.get(f"{PATH}/rul").json()


@pytest.mark.slow
def test_a_kill_loses_nothing_and_the_work_resumes_by_itself(tmp_path, rows, expected):
    database, backlog, other = sqlite_url(tmp_path), plate_rows(200), "/v1/assets/b"
    early, late = rows[::2], rows[1::2]
    with server_process(database) as (client, process):
        client.put(PATH, json=PANEL).raise_for_status()
        client.put(other, json=PLATE).raise_for_status()
        post(client, PATH, early).raise_for_status()
        assert client.post(f"{other}/observations?wait=0", json=backlog).status_code == 202
        wait_until(lambda: client.get(f"{other}/estimate").json()["observations"])
        client.post(f"{PATH}/observations?wait=0", json=late).raise_for_status()
        process.kill()
        process.wait()

    with server_thread(database) as client:
        for path in (PATH, other):
            wait_until(lambda path=path: not client.get(f"{path}/estimate").json()["pending"])
        assert set(statuses(post(client, PATH, rows).json())) == {"duplicate"}
        assert_ends_as(client, expected)
        assert_ends_as(client, expected_history(PLATE, backlog, other), other)
