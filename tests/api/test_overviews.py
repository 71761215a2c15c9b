"""What a dashboard asks: search, counts, trends, the growth cloud, and picked records."""

import numpy as np
import pytest

from cracktrack.store import keys
from tests.api.checks import all_pages, fields, post, problem
from tests.assets import merged
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import Client, server_thread, sqlite_url, wait_until


def ids(client, **params):
    return [each["id"] for each in all_pages(client, "/v1/assets", limit=2, **params)]


def in_brief(entry):
    def band(summary):
        return {name: summary[name] for name in ("p05", "p50", "p95")}

    return {
        "cycles": entry["cycles"],
        "repairs": entry["repairs"],
        "crack_probability": entry["diagnosis"]["crack_probability"],
        "size_mm": band(entry["diagnosis"]["size_mm"]),
        "rul_cycles": band(entry["rul_cycles"]),
        "safe_life_cycles": entry["safe_life"]["cycles"],
    }


@pytest.mark.slow
def test_search_counts_and_trends_on_both_databases(database_url):
    with server_thread(database_url) as client:
        for name in ("Wing_1", "wing-2", "tail"):
            client.put(f"/v1/assets/{name}", json=PLATE)
        client.put("/v1/assets/wingX1", json=PLATE | {"alerts": {"silent_after_s": 1}})
        post(client, "/v1/assets/wing-2", {"cycles": 1e5, "load": PLATE["load"]})
        counts = [0, 10, 20, 30, 190, 210, 400]
        rows = [{"cycles": count, "size_mm": 10 + count / 500} for count in counts]
        post(client, "/v1/assets/tail", [*rows, {"cycles": 1e11, "size_mm": 11}])
        wait_until(lambda: ids(client, silent=True) == ["wingX1"])

        assert ids(client, search="WING") == ["Wing_1", "wing-2", "wingX1"]
        assert ids(client, search="g_1") == ["Wing_1"]
        assert ids(client, search="%") == ids(client, search="'") == []
        assert ids(client, search="wing", silent=False, sort="rul_p05") == ["wing-2", "Wing_1"]
        assert client.get("/v1/overview?search=wing").json() == {
            "assets": 3,
            "statuses": {"ok": 2, "watch": 0, "critical": 0, "failed": 1},
            "silent": 1,
        }
        assert client.get("/v1/overview").json()["assets"] == 4
        assert client.get("/v1/overview?search=tail").json()["silent"] == 0
        assert client.get("/v1/overview?fleet=none").json()["assets"] == 0

        history = {
            each["record"]["cycles"]: each for each in all_pages(client, "/v1/assets/tail/history")
        }
        listed = {each["id"]: each for each in all_pages(client, "/v1/assets", trend=5)}
        # What stood at 0, 100, 200, 300 and 400. The absurd count stretches nothing.
        expected = [in_brief(history[count]) for count in (0, 30, 190, 210, 400)]
        assert listed["tail"]["trend"] == expected
        assert listed["tail"] == client.get("/v1/assets/tail/overview?trend=5").json()
        assert [each["cycles"] for each in listed["wing-2"]["trend"]] == [1e5]
        assert listed["Wing_1"]["trend"] == []


def test_an_overview_tells_of_the_last_record_the_fleet_and_the_horizon(client, path, fleet):
    failure = {"size_mm": 40, "horizon_cycles": 5000}
    client.put(path, json={"fleet": fleet, "failure": failure}).raise_for_status()
    found = client.get(f"{path}/overview").json()
    assert (found["fleet"], found["horizon_cycles"]) == (fleet, 5000)
    assert found["last_record_time"] is None
    post(client, path, {"cycles": 0, "size_mm": 10, "time": "2001-01-01T00:00:00Z"})
    found = client.get(f"{path}/overview").json()
    assert found["last_record_time"] > "2020"
    assert found["trend"] == []
    assert client.get(f"/v1/overview?fleet={fleet}").json()["assets"] == 1


def test_bad_parameters_are_named(client, plate):
    assert fields(client.get("/v1/assets?trend=21")) == ["trend"]
    assert fields(client.get("/v1/overview?search=%00")) == ["search"]
    assert fields(client.get(f"{plate}/growth?points=0")) == ["points"]
    assert fields(client.get(f"{plate}/observations?kind=frame")) == ["kind"]
    for route in ("overview", "growth"):
        problem(client.get(f"/v1/assets/nobody/{route}"), 404)


def test_the_growth_cloud_has_the_moments_of_the_prior_and_of_the_estimate(client, plate):
    growth = post(client, plate, plate_rows(6)).json()["estimate"]["growth"]
    found = client.get(f"{plate}/growth?points=5000").json()
    prior, posterior = found["prior"], found["posterior"]
    assert np.mean(prior["ln_c"]) == pytest.approx(-22.8, abs=0.03)
    assert np.std(prior["ln_c"]) == pytest.approx(0.6, rel=0.04)
    assert (min(prior["m"]), max(prior["m"])) == pytest.approx((3.3, 4.3), abs=0.01)
    for name in ("ln_c", "m"):
        assert np.mean(posterior[name]) == pytest.approx(growth[name]["mean"], abs=0.01)
    correlation = np.corrcoef(posterior["ln_c"], posterior["m"])[0, 1]
    assert correlation == pytest.approx(growth["correlation"], abs=0.01)


@pytest.mark.parametrize(
    ("failure", "size_mm"),
    [({}, 1000 * (30 / 78.6) ** 2 / np.pi), ({"size_mm": 35}, 35)],
)
def test_rul_gives_the_size_at_failure(client, path, failure, size_mm):
    client.put(path, json=merged(PLATE, {"failure": failure}))
    found = client.get(f"{path}/rul").json()["failure_size_mm"]
    assert found["p50"] == pytest.approx(size_mm, rel=1e-3)


def test_records_are_picked_by_source_and_kind(client, path):
    other = {"kind": "crack_size", "noise_mm": 1}
    client.put(path, json=merged(PLATE, {"sources": {"other": other}}))
    rows = [
        {"cycles": 1, "source": "visual", "size_mm": 10},
        {"cycles": 2, "source": "other", "size_mm": 10},
        {"cycles": 3, "load": PLATE["load"], "id": '"series":'},
        {"cycles": 4, "series": {"from_cycles": 3, "stress_mpa": [0, 78, 0]}},
        {"cycles": 5, "repair": {}},
    ]
    post(client, path, rows)

    def picked(**params):
        return [each["cycles"] for each in all_pages(client, f"{path}/observations", **params)]

    assert picked(source="other") == [2]
    assert picked(kind="reading", limit=1) == [1, 2]
    assert picked(kind="load") == [3, 4]
    assert picked(kind="load", series=False) == [3]
    assert picked(series=True) == [4]
    assert picked(kind="repair") == [5]


def test_access_tells_whether_a_key_is_needed_and_whose_it_is(tmp_path):
    def access(key):
        with Client(client.base_url.port, key) as caller:
            return tuple(caller.get("/v1/access").raise_for_status().json().values())

    with server_thread(sqlite_url(tmp_path)) as client:
        assert access(None) == (False, None, None)
        key = client.post("/v1/keys", json={"name": "desk", "scope": "read"}).json()["key"]
        assert access(None) == access(keys.new_secret()) == (True, None, None)
        assert access(key) == (True, "desk", "read")
