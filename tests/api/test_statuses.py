import json
from itertools import pairwise

import pytest

from cracktrack.api import bulletins
from cracktrack.api.routes import streams
from cracktrack.monitor import advancing, silence
from cracktrack.store import DatabaseError, appending, assets, status_changes
from tests.api.checks import all_pages, fields, post, receive
from tests.monitor.cases import folded, shuffled
from tests.servers import PATIENCE_S, server_thread, sqlite_url, wait_until
from tests.tracking.decision_cases import plate, true_rows

ALERTS = {"watch": {"size_mm": 15}, "critical": {"size_mm": 22}}
WATCHED = plate(alerts=ALERTS, filter={"particles": 300})
ROWS = true_rows(0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.02)


def brief(changes):
    return [(each["cycles"], each["previous"], each["status"]) for each in changes]


def changes_of(client, path, **params):
    return all_pages(client, f"{path}/status-changes", limit=2, wait=PATIENCE_S, **params)


def in_order(rows, document=WATCHED):
    """With no service involved."""
    found = [(0, "ok"), *((each.cycles, each.status) for each in folded(document, rows))]
    return [(cycles, old, new) for (_, old), (cycles, new) in pairwise(found) if old != new]


@pytest.mark.slow
def test_changes_are_right_after_late_data_a_retraction_and_a_new_definition(
    database_url, path, monkeypatch
):
    monkeypatch.setattr(advancing, "SLICE_RECORDS", 2)  # so that a replay takes several
    with server_thread(database_url) as client, client.websocket("/v1/stream") as socket:
        client.put(path, json=WATCHED)
        seen = {}
        for count, row in enumerate(rows := shuffled(ROWS), 1):
            post(client, path, row)
            found = changes_of(client, path)
            assert brief(found) == in_order(rows[:count])
            seen |= {each["number"]: each for each in found}
        assert [each["status"] for each in found] == ["watch", "critical", "failed"]

        client.post(f"{path}/retractions", json={"cycles": ROWS[-1]["cycles"]})
        assert changes_of(client, path) == found[:2]
        stricter = WATCHED | {"alerts": {"watch": {"size_mm": 9}, "critical": {"size_mm": 15}}}
        client.put(f"{path}?replace=true", json=stricter)
        now = changes_of(client, path)
        assert brief(now) == [(None, "ok", "watch"), (found[0]["cycles"], "watch", "critical")]

        ever = {each["number"]: each for each in changes_of(client, path, include_withdrawn=True)}
        assert all(ever[number]["withdrawn_time"] > each["time"] for number, each in seen.items())
        told = {}
        while told != ever:
            told |= {each["number"]: each for each in receive(socket).get("status_changes", [])}


def test_a_client_that_is_held_up_misses_no_change(tmp_path, path, monkeypatch):
    monkeypatch.setattr(bulletins, "MOST_CHANGES", 2)
    with server_thread(sqlite_url(tmp_path), send_buffer_bytes=32768) as client:
        client.put(path, json=WATCHED)
        with client.idle_websocket(f"{path}/stream") as socket:
            socket.send(json.dumps([{}] * 8000))  # its ack fills every buffer on the way
            socket.wait_for_data()
            for row in ROWS:
                post(client, path, row)
            ack, first, *last = (receive(socket) for _ in range(4))
        assert (ack["type"], set(first)) == ("ack", {"type", "estimate"})
        assert [each["estimate"]["observations"] for each in last] == [len(ROWS)] * 2
        assert brief(last[0]["status_changes"] + last[1]["status_changes"]) == in_order(ROWS)


@pytest.mark.parametrize("route", ["{}/stream", "/v1/stream"])
def test_a_stream_tells_only_of_new_changes_and_outlasts_an_outage(
    client, path, route, monkeypatch
):
    def fails_once(*given, **named):
        monkeypatch.undo()
        raise DatabaseError("database is locked")

    client.put(path, json=WATCHED)
    post(client, path, ROWS[:5])
    monkeypatch.setattr(status_changes, "announced", fails_once)
    with pytest.MonkeyPatch.context() as hasty, client.websocket(route.format(path)) as socket:
        hasty.setattr(streams, "_RETRY_S", 0.01)
        post(client, path, ROWS[6])
        assert [each["status"] for each in receive(socket)["status_changes"]] == ["critical"]


def test_silence_is_marked_outlasts_a_restart_and_clears_with_new_data(tmp_path, path, monkeypatch):
    def listed(silent):
        return [each["id"] for each in all_pages(client, "/v1/assets", silent=silent)]

    def an_hour_passes():
        now = silence.time.time
        clock = type("Clock", (), {"time": staticmethod(lambda: now() + 3600)})
        for module in (assets, appending, silence):  # the watcher last
            monkeypatch.setattr(module, "time", clock)

    monkeypatch.setattr(silence, "WATCH_S", 0.01)
    name, database_url = path.rpartition("/")[2], sqlite_url(tmp_path)
    with server_thread(database_url) as client:
        client.put("/v1/assets/unwatched", json=WATCHED)
        client.put(path, json=WATCHED | {"alerts": {"silent_after_s": 1800}})
        assert not post(client, path, ROWS[0]).json()["estimate"]["silent"]
        with client.websocket(f"{path}/stream") as socket:
            an_hour_passes()
            told = receive(socket)["estimate"]
        assert (told["silent"], told["warnings"][-1]["code"]) == (True, "silent")

    with server_thread(database_url) as client, client.websocket("/v1/stream") as socket:
        assert client.get(f"{path}/estimate").json() == told
        assert client.get(f"{path}/decision").json()["warnings"] == told["warnings"]
        assert (listed(True), listed(False)) == ([name], ["unwatched"])
        assert "cracktrack_silent_assets 1.0" in client.get("/metrics").text
        assert post(client, path, ROWS[0]).json()["estimate"]["silent"]  # only a resend
        assert not post(client, path, ROWS[1]).json()["estimate"]["silent"]
        assert not receive(socket)["estimate"]["silent"]
        assert listed(True) == []


def test_a_new_definition_sets_the_time_to_silence(client, path):
    client.put(path, json=WATCHED)
    client.put(f"{path}?replace=true", json=WATCHED | {"alerts": {"silent_after_s": 0.001}})
    wait_until(lambda: client.get(f"{path}/estimate").json()["silent"])
    client.put(f"{path}?replace=true", json=WATCHED)
    assert not client.get(f"{path}/estimate").json()["silent"]


def test_a_decision_over_http(client, path):
    client.put(path, json=plate(usage={"cycles_per_hour": 10}))
    timed = ROWS[0] | {"time": "2030-01-01T00:00:00Z"}
    estimate = post(client, path, timed).json()["estimate"]
    post(client, path, timed | {"time": "2031-01-01T00:00:00Z"})  # a resend moves no date
    found = client.get(f"{path}/decision?risk=0.05&within_days=1,5").json()
    assert found["next_inspection"]["cycles"] == int(estimate["rul_cycles"]["p05"])
    ends = [each["date"] for each in found["failure"]]
    assert ends == ["2030-01-02T00:00:00Z", "2030-01-06T00:00:00Z"]
    assert fields(client.get(f"{path}/decision?risk=1e-6")) == ["risk"]
    assert fields(client.get(f"{path}/decision?within=5")) == ["within"]


def test_an_unlikely_crack_is_not_ranked_as_urgent(client, fleet):
    unlikely = WATCHED["initial"] | {"size_mm": 20, "crack_probability": 0.001}
    for name, initial in (("a", unlikely), ("b", WATCHED["initial"])):
        member = WATCHED | {"fleet": fleet, "initial": initial}
        client.put(f"/v1/assets/{fleet}-{name}", json=member).raise_for_status()
    cracked, healthy = all_pages(client, "/v1/assets", fleet=fleet, sort="rul_p05", limit=1)
    assert (cracked["id"][-1], healthy["estimate"]["status"]) == ("b", "ok")
    assert healthy["estimate"]["rul_cycles"]["p05"] < cracked["estimate"]["rul_cycles"]["p05"]
