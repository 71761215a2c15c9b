import csv
import io
import sqlite3
from contextlib import closing

import pytest

from cracktrack import tracking
from tests.api.checks import all_pages, post, statuses
from tests.assets import model_of, run
from tests.monitor.cases import PANEL, PLATE, panel_rows, plate_rows, shuffled
from tests.servers import server_thread, sqlite_url

ROWS = plate_rows(7)


def table(reply):
    assert reply.headers["content-type"].startswith("text/csv")
    return list(csv.DictReader(io.StringIO(reply.text)))


def test_diagnosis_and_rul_are_those_of_the_library(client):
    path, model = "/v1/assets/a", model_of(PLATE)
    client.put(path, json=PLATE)
    post(client, path, ROWS)
    state, _ = run(model, ROWS)
    expected = {
        "diagnosis": tracking.diagnosis_detail(model, state, "a"),
        "rul": tracking.rul_detail(model, state, "a"),
        "rul?quantiles=0.2,0.3&quantiles=0.9&at_cycles=1e6": tracking.rul_detail(
            model, state, "a", quantiles=[0.2, 0.3, 0.9], at_cycles=[1e6]
        ),
    }
    for route, detail in expected.items():
        assert client.get(f"{path}/{route}").json() == detail.model_dump(mode="json")


def test_a_damaged_state_is_rebuilt_when_it_is_asked_for(tmp_path, path):
    with server_thread(sqlite_url(tmp_path)) as client:
        client.put(path, json=PLATE)
        post(client, path, ROWS)
        before = client.get(f"{path}/rul").json()
    with closing(sqlite3.connect(tmp_path / "cracktrack.db")) as connection, connection:
        connection.execute("UPDATE particles SET content = zeroblob(100)")
    with server_thread(sqlite_url(tmp_path)) as client:
        assert client.get(f"{path}/rul").json() == before


def test_the_log_pages_both_ways_and_can_be_sent_again(client, plate):
    post(client, plate, shuffled(ROWS))
    assert all_pages(client, f"{plate}/observations", limit=3) == ROWS
    assert all_pages(client, f"{plate}/observations", limit=7, order="desc") == ROWS[::-1]
    stored = client.get(f"{plate}/observations").json()["items"]
    assert set(statuses(post(client, plate, stored).json())) == {"duplicate"}


def test_a_flagged_record_can_be_sent_again_and_keeps_its_cycles_in_the_history(client, plate):
    post(client, plate, [*ROWS[:3], ROWS[3] | {"size_mm": 4000}])
    stored = client.get(f"{plate}/observations").json()["items"]
    assert stored[-1]["flag"]
    assert set(statuses(post(client, plate, stored).json())) == {"duplicate"}
    last = table(client.get(f"{plate}/history?format=csv"))[-1]
    assert float(last["cycles"]) == ROWS[2]["cycles"]
    assert float(last["record_cycles"]) == ROWS[3]["cycles"]


def test_history_as_csv_follows_its_links_and_matches_the_json(client, plate):
    post(client, plate, ROWS)
    reply = client.get(f"{plate}/history?limit=3&format=csv")
    rows = table(reply)
    while "next" in reply.links:
        reply = client.get(reply.url.join(reply.links["next"]["url"]))
        rows += table(reply)
    entries = all_pages(client, f"{plate}/history", limit=2)
    assert [entry["record"]["cycles"] for entry in entries] == [row["cycles"] for row in ROWS]
    for row, entry in zip(rows, entries, strict=True):
        assert float(row["rul_cycles_p05"]) == entry["rul_cycles"]["p05"]
        assert float(row["size_mm_p50"]) == entry["diagnosis"]["size_mm"]["p50"]
        assert float(row["ln_c_mean"]) == entry["growth"]["ln_c"]["mean"]
        assert (row["source"], row["x_mm_p50"]) == ("visual", "")


def test_a_readings_own_noise_is_kept_and_exported(client, plate):
    reading = {"cycles": 1600, "size_mm": 19.0, "noise_mm": 2.5}
    assert post(client, plate, reading).status_code == 200
    assert post(client, plate, reading | {"noise_mm": 1.0}).status_code == 409
    rows = table(client.get(f"{plate}/observations?format=csv"))
    assert [(row["cycles"], row["noise_mm"]) for row in rows if row["noise_mm"]] == [
        ("1600", "2.5")
    ]


def test_observations_as_csv_have_a_column_for_each_gauge(client, path):
    client.put(path, json=PANEL)
    sent = panel_rows(2)
    post(client, path, sent)
    rows = table(client.get(f"{path}/observations?format=csv"))
    assert {gauge: float(rows[0][gauge]) for gauge in sent[0]["microstrain"]} == sent[0][
        "microstrain"
    ]
    assert [row["load_max_force_n"] for row in rows if not row["source"]] == ["35100.0"]


@pytest.mark.parametrize("route", ["observations", "history"])
def test_no_text_becomes_a_formula(client, plate, route):
    names = ["=1+1", "+1", "-1", "@A1", " =1", 'a,"b"']
    post(client, plate, [row | {"id": name} for row, name in zip(ROWS, names, strict=False)])
    rows = table(client.get(f"{plate}/{route}?format=csv"))
    assert [row["id"] for row in rows] == [*(f"'{name}" for name in names[:-1]), names[-1]]


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("*/*", "application/json"),
        ("text/csv", "text/csv"),
        ("application/json;q=0.5, text/csv", "text/csv"),
        ("text/csv; q=0.2, application/json", "application/json"),
    ],
)
def test_accept_chooses_the_format(client, plate, accept, expected):
    reply = client.get(f"{plate}/history", headers={"accept": accept})
    assert reply.headers["content-type"].startswith(expected)
