"""Learning and analyses, which a replica has a worker do."""

from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from cracktrack import tracking
from cracktrack.analysis import analyze, parse_analysis
from cracktrack.analysis.job import Job
from cracktrack.analysis.methods import SCHEMAS
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster import errands, letters
from cracktrack.monitor.cluster.queues import Queue
from cracktrack.tracking import Fault, InvalidInputError
from tests import assets
from tests.api.checks import post, problem, teach
from tests.cli.test_fit import cheap
from tests.cluster.rig import queued, sql, worker_thread
from tests.monitor.cases import PLATE, plate_rows
from tests.monitor.fleet_cases import TEMPLATE, estimate_with, histories, learned, readings
from tests.servers import server_thread, wait_until

A, GRID = "/v1/assets/a", {"method": "grid_bayes", "grid_points": 20}


@pytest.mark.slow
def test_they_give_what_the_library_does(replica, other_replica, postgres_url, monkeypatch):
    prior = learned(histories(1, 2)).prior
    monkeypatch.setattr(tracking, "learn_fleet", None)  # so not in this process
    replica.put("/v1/fleets/f", json=TEMPLATE)
    with worker_thread(postgres_url):
        assert teach(replica, "f", histories(1, 2))["prior"] == prior.sha256
        definition = tracking.parse_asset(other_replica.put(A, json={"fleet": "f"}).json())
        found = post(replica, A, readings(3)).json()["estimate"]
        assert found["rul_cycles"] == estimate_with(prior, readings(3), "a")["rul_cycles"]
        model = tracking.build_model(definition, None, prior)
        records = [tracking.parse_observation(model, row) for row in readings(3)]
        expected = analyze(model, records, parse_analysis(GRID)).model_dump(mode="json")
        assert other_replica.post(f"{A}/analyses", json=GRID).json()["result"] == expected
        wait_until(lambda: not queued(postgres_url))
    assert sql(postgres_url, "SELECT id FROM queue_errands") == []


@pytest.mark.slow
def test_an_analysis_holds_up_no_reading_and_ends_with_its_client(replica, postgres_url, sleepers):
    replica.put(A, json=PLATE)
    with worker_thread(postgres_url, threads=1), ThreadPoolExecutor(1) as pool:
        asking = pool.submit(replica.post, f"{A}/analyses", json=GRID)
        wait_until(lambda: sleepers)
        assert post(replica, A, plate_rows(1)).status_code == 200
        sleepers.pop().kill()
        assert "analysis failed" in problem(asking.result(), 500)["detail"]

        with pytest.raises(httpx.ReadTimeout):
            replica.post(f"{A}/analyses", json=GRID, timeout=1.5)
        wait_until(lambda: not queued(postgres_url))
        wait_until(lambda: all(each.returncode is not None for each in sleepers))
        assert sql(postgres_url, "SELECT id FROM queue_errands") == []


@pytest.mark.slow
def test_an_analysis_goes_on_elsewhere_if_its_worker_stops(postgres_url, sleepers):
    with (
        server_thread(postgres_url, cluster=True, analysis_limit_s=3) as replica,
        ThreadPoolExecutor(1) as pool,
    ):
        replica.put(A, json=PLATE)
        with worker_thread(postgres_url):
            asking = pool.submit(replica.post, f"{A}/analyses", json=GRID)
            wait_until(lambda: sleepers)
        with worker_thread(postgres_url):
            assert "limit of 3 s" in problem(asking.result(), 504)["detail"]
    assert len(sleepers) == 2


def test_with_no_worker_they_are_refused_and_store_nothing(replica, postgres_url, monkeypatch):
    monkeypatch.setattr(errands, "NO_WORKER_S", 0)
    replica.put("/v1/fleets/f", json=TEMPLATE)
    with worker_thread(postgres_url, queues=[Queue.LIVE]):
        wait_until(lambda: sql(postgres_url, "SELECT id FROM procrastinate_workers"))
        reply = replica.post("/v1/fleets/f/histories", json=histories(1))
    assert "learning queue, and none is running" in problem(reply, 503)["detail"]
    assert replica.get("/v1/fleets/f/versions/latest").json()["version"] == 1
    assert queued(postgres_url) == sql(postgres_url, "SELECT id FROM queue_errands") == []


@pytest.mark.slow
@pytest.mark.parametrize("method", SCHEMAS)
def test_a_question_and_its_answer_lose_nothing_on_the_way(method):
    model, settings = assets.model_of(PLATE), parse_analysis(cheap(method))
    records = [tracking.parse_observation(model, row) for row in plate_rows(12)]
    job = Job(
        model.definition, None, None, [each.model_dump_json() for each in records], 9.5, settings
    )
    assert letters.analysis_in(None, Cache(1), letters.ask_to_analyze(job, 7)) == (job, 7)
    result = analyze(model, records, settings)
    assert letters.outcome_in(letters.answer_with(result), 7) == result


def test_faults_come_back_as_they_were():
    answer = letters.answer_with(faults := (Fault("0.size_mm", "shrinks"), Fault("", "too few")))
    assert letters.outcome_in(answer, 1) == faults
    with pytest.raises(InvalidInputError) as raised:
        letters.learned_in(answer, {})
    assert raised.value.faults == faults
