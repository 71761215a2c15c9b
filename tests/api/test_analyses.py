"""The analysis route: what it answers, and how it keeps its processes in hand."""

import os
import select
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.analysis import analyze, parse_analysis
from cracktrack.cli import serving
from tests import assets
from tests.api.checks import fields, post, problem, teach
from tests.exact import size_after_mm
from tests.monitor.cases import PANEL, PLATE, plate_rows
from tests.monitor.fleet_cases import histories, learned, readings
from tests.servers import PATIENCE_S, server_thread, sqlite_url, wait_until

GRID = {"method": "grid_bayes", "grid_points": 20}
PATH = "/v1/assets/a"
ROUTE = f"{PATH}/analyses"

# A service whose worker is the real one, but for an analysis that never ends.
ENDLESS_SERVICE = """
import sys
from cracktrack.monitor import analysis_process
from tests.api.test_analyses import GRID, PATH, PLATE, ROUTE, server_thread

analysis_process.COMMAND = (sys.executable, "-c", '''
import sys, time
from cracktrack.analysis import job
job.analyze = lambda *_: print("working", file=sys.stderr, flush=True) or time.sleep(600)
job.main()
''')
with server_thread(sys.argv[1]) as client:
    client.put(PATH, json=PLATE)
    client.post(ROUTE, json=GRID)
"""


def from_the_library(model, rows):
    records = [tracking.parse_observation(model, row) for row in rows]
    return analyze(model, records, parse_analysis(GRID)).model_dump(mode="json")


@contextmanager
def service(folder, **settings):
    with server_thread(sqlite_url(folder), **settings) as client:
        client.put(PATH, json=PLATE).raise_for_status()
        yield client


def has_ended(process):
    return wait_until(lambda: process.returncode is not None)


@pytest.mark.slow
def test_it_uses_the_believed_records_of_a_surrogate_and_changes_nothing(client, path):
    truth = assets.merged(PANEL, {"initial": {"size_mm": 15, "x_mm": 20, "y_mm": 30}})
    crack = tracking.simulate(assets.model_of(truth), seed=1)
    rows = [crack.reading("visual", share * crack.life_cycles) for share in (0, 0.2, 0.4, 0.6)]
    rows += [crack.reading("fbg", 0), {"cycles": 900, "load": {"max_force_n": 36000, "ratio": 0.1}}]
    client.put(path, json=PANEL)
    before = post(client, path, [*rows, {"source": "visual", "cycles": 5, "size_mm": 4000}]).json()
    reply = client.post(f"{path}/analyses", json=GRID).json()
    assert reply["result"]["warnings"].pop()["code"] == "records_set_aside"
    assert reply == {
        "asset": path.rpartition("/")[2],
        "used": 6,
        "set_aside": 1,
        "pending": 0,
        "result": from_the_library(assets.model_of(PANEL), rows),
    }
    assert client.get(f"{path}/estimate").json() == before["estimate"]


def test_life_runs_down_while_a_sources_readings_are_set_aside(client, path):
    rows = assets.size_rows(cycles := np.arange(0, 1001, 100), size_after_mm(cycles))
    client.put(path, json=PLATE)
    post(client, path, [*rows, *assets.size_rows([1200, 1400], [0.016, 0.018])])
    result = client.post(f"{path}/analyses", json=GRID).json()["result"]
    earlier = from_the_library(assets.model_of(PLATE), rows)["rul_cycles"]["p05"]
    assert (result["cycles"], result["rul_cycles"]["p05"]) == (1400, pytest.approx(earlier - 400))


def test_it_says_when_the_estimate_has_started_over(client, path):
    cycles = np.arange(0, 1601, 100)
    client.put(path, json=PLATE)
    post(client, path, assets.size_rows(cycles, size_after_mm(cycles) + 12 * (cycles > 1200)))
    warnings = client.post(f"{path}/analyses", json=GRID).json()["result"]["warnings"]
    assert warnings[-1]["code"] == "estimate_restarted"


@pytest.mark.slow
def test_it_waits_for_the_records_of_a_fleets_asset(client, fleet, path, gate):
    teach(client, fleet, histories(1, 2))
    definition = tracking.parse_asset(client.put(path, json={"fleet": fleet}).json())
    client.post(f"{path}/observations?wait=0", json=readings(3))
    assert (
        "left out 6 still pending"
        in problem(client.post(f"{path}/analyses", json=GRID), 422)["detail"]
    )
    gate.set()
    reply = client.post(f"{path}/analyses?wait={PATIENCE_S}", json=GRID).json()
    model = tracking.build_model(definition, None, learned(histories(1, 2)).prior)
    assert (reply["pending"], reply["result"]) == (0, from_the_library(model, readings(3)))


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "method"),
        ([], ""),
        ({"method": ["fusion"]}, "method"),
        ({"method": "least_squares", "grid_points": 50}, "grid_points"),
        ({"method": "fusion", "simulations": {"cycles": [1]}}, "simulations.size_mm"),
    ],
)
def test_bad_settings_start_no_process(client, plate, sleepers, body, field):
    assert fields(client.post(f"{plate}/analyses", json=body)) == [field]
    assert sleepers == []


def test_an_unknown_asset_starts_no_process(client, path, sleepers):
    problem(client.post(f"{path}/analyses", json=GRID), 404)
    assert sleepers == []


def test_the_openapi_examples_are_valid_settings(client):
    route = client.get("/openapi.json").json()["paths"]["/v1/assets/{id}/analyses"]["post"]
    for method, each in route["requestBody"]["content"]["application/json"]["examples"].items():
        assert parse_analysis(each["value"]).method == method


def test_a_full_queue_refuses_while_readings_flow_and_a_death_frees_the_turn(sleepers, tmp_path):
    with service(tmp_path, analysis_queue=1) as client, ThreadPoolExecutor(3) as pool:
        replies = as_completed(pool.submit(client.post, ROUTE, json=GRID) for _ in range(3))
        problem(refused := next(replies).result(), 429)
        assert int(refused.headers["Retry-After"]) > 0
        assert post(client, PATH, plate_rows(3)).status_code == 200
        for count in (1, 2):
            wait_until(lambda count=count: len(sleepers) == count)
            assert os.getpriority(os.PRIO_PROCESS, sleepers[-1].pid) >= min(os.nice(0) + 10, 19)
            sleepers[-1].kill()
            assert "analysis failed" in problem(next(replies).result(), 500)["detail"]


def test_an_analysis_is_stopped_at_its_limit(sleepers, tmp_path):
    with service(tmp_path, analysis_queue=0, analysis_limit_s=0.05) as client:
        for _ in range(2):
            assert "limit of 0.05 s" in problem(client.post(ROUTE, json=GRID), 504)["detail"]
            assert has_ended(sleepers[-1])


def test_an_analysis_ends_when_its_client_leaves(client, plate, sleepers):
    def until_it_starts():
        with suppress(httpx.ReadTimeout):
            client.post(f"{plate}/analyses", json=GRID, timeout=0.2)
        return sleepers

    assert has_ended(wait_until(until_it_starts)[0])


def test_a_shutdown_ends_the_analysis_and_answers_its_client(sleepers, tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "_SHUTDOWN_S", 0.05)
    with ThreadPoolExecutor(1) as pool:
        with service(tmp_path) as client:
            url = client.base_url.join(ROUTE)
            reply = pool.submit(httpx.post, url, json=GRID, trust_env=False, timeout=PATIENCE_S)
            wait_until(lambda: sleepers)
        assert "stopping" in problem(reply.result(), 503)["detail"]
    assert has_ended(sleepers[0])


@pytest.mark.slow
def test_a_worker_does_not_outlive_a_killed_service(tmp_path):
    """They share a standard error, which ends only when both have gone."""
    command = [sys.executable, "-c", ENDLESS_SERVICE, sqlite_url(tmp_path)]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, cwd=Path(__file__).parents[2]
    ) as process:
        first_line = process.stderr.readline()
        process.kill()
        assert first_line == b"working\n"
        assert select.select([process.stderr], [], [], PATIENCE_S)[0]
        assert process.stderr.read() == b""
