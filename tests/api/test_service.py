"""Probes, metrics, the OpenAPI document, and a database that goes away."""

import json
import re

import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from cracktrack import tracking
from tests.api.checks import post, problem, statuses, teach
from tests.monitor.cases import PLATE, plate_rows
from tests.monitor.fleet_cases import readings
from tests.servers import Client, server_thread, sqlite_url


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples)
    return sum(each.value for each in samples if (each.name, each.labels) == (name, labels))


def test_the_probes_and_the_front_page(client):
    assert client.get("/healthz").json()["status"] == client.get("/readyz").json()["status"] == "ok"
    assert client.head("/healthz").status_code == client.head("/readyz").status_code == 200
    assert client.get("/").headers["content-type"].startswith("text/html")


def test_the_filter_has_run_before_the_first_request(postgres_url, monkeypatch):
    kinds, real_step = set(), tracking.step

    def step(model, state, observation):
        kinds.add(type(observation))
        return real_step(model, state, observation)

    monkeypatch.setattr(tracking, "step", step)
    with server_thread(postgres_url) as client:
        assert kinds == {tracking.StrainFrame, tracking.SizeReading}
        assert client.get("/v1/assets").json()["items"] == []


def test_too_long_a_wait_is_cut_and_its_rows_are_stored(tmp_path, path, request):
    with server_thread(sqlite_url(tmp_path), max_wait_s=0.01) as client:
        gate = request.getfixturevalue("gate")  # only now, as the warm-up takes steps
        client.put(path, json=PLATE)
        reply = client.post(f"{path}/observations?wait=3600", json=plate_rows(1))
        gate.set()
    assert (reply.status_code, statuses(reply.json())) == (202, ["accepted"])


def test_metrics_count_rows_misses_and_the_backlog(client, plate, gate):
    def measured():
        return [
            metric(client, "cracktrack_observations_total", verdict="accepted"),
            metric(client, "cracktrack_pending_observations"),
            metric(client, "cracktrack_budget_misses_total"),
            metric(client, "cracktrack_request_seconds_count", **posts),
        ]

    posts = {"operation": "post_observations", "status": "202"}
    before = measured()
    client.post(f"{plate}/observations?wait=0", json=plate_rows(3))
    assert [now - then for now, then in zip(measured(), before, strict=True)] == [3, 3, 1, 1]


def test_every_reference_in_the_openapi_document_resolves(client):
    document = client.get("/openapi.json").json()
    referred = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert {"AssetDefinition", "StrainFrame", "Estimate", "Problem"} <= referred
    assert referred == set(document["components"]["schemas"])
    assert "HTTPValidationError" not in referred


@pytest.mark.slow
def test_the_openapi_examples_work(client):
    paths = client.get("/openapi.json").json()["paths"]

    def examples(route, method, media_type="application/json"):
        content = paths[route][method]["requestBody"]["content"][media_type]
        return {name: example["value"] for name, example in content["examples"].items()}

    for name, template in examples("/v1/fleets/{name}", "put").items():
        assert client.put(f"/v1/fleets/{name}s", json=template).status_code == 201
    for name, definition in examples("/v1/assets/{id}", "put").items():
        assert client.put(f"/v1/assets/{name}", json=definition).status_code == 201
    for body in examples("/v1/assets/{id}/observations", "post").values():
        reply = post(client, "/v1/assets/panel", body).json()
        assert "rejected" not in statuses(reply)
        codes = {warning["code"] for warning in reply["estimate"]["warnings"]}
        assert codes <= {"one_gauge_only"}  # the example frame has one value
    for body in examples("/v1/assets/{id}/retractions", "post").values():
        assert client.post("/v1/assets/panel/retractions", json=body).is_success

    client.put("/v1/assets/p1", json={"fleet": "plates", "filter": {"particles": 200}})
    post(client, "/v1/assets/p1", readings(1))
    route = "/v1/fleets/{name}/histories"
    for body in examples(route, "post").values():
        assert teach(client, "plates", body)["added"]
    for text in examples(route, "post", "text/csv").values():
        assert client.post(route.format(name="plates"), content=text).json()["warnings"] == []


def test_an_unexpected_error_is_a_problem_that_gives_nothing_away(client, path, monkeypatch):
    monkeypatch.setattr(tracking, "initial_state", lambda _: {}["secret"])
    with Client(client.base_url.port) as own:  # the server hangs up after a 500
        assert "secret" not in problem(own.put(path, json=PLATE), 500)["detail"]
    assert client.get(path).status_code == 404


def test_an_outage_gets_503_and_the_service_recovers(postgres, postgres_url, path):
    name, rows = psycopg.conninfo.conninfo_to_dict(postgres_url)["dbname"], plate_rows(2)
    with (
        server_thread(postgres_url) as client,
        psycopg.connect(postgres.get_uri(), autocommit=True) as admin,
    ):
        client.put(path, json=PLATE)
        post(client, path, rows[0])
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        hang_up = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = %s"
        admin.execute(hang_up, [name])
        for reply in (post(client, path, rows[1]), client.get("/readyz")):
            problem(reply, 503)
            assert reply.headers["retry-after"]
        assert client.get("/healthz").status_code == client.get("/metrics").status_code == 200
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        assert post(client, path, rows[1]).json()["estimate"]["observations"] == 2
