import re
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from cracktrack import tracking
from cracktrack.monitor import pools, scheduler
from cracktrack.store import Database
from tests.api.checks import post, problem, statuses
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import PATIENCE_S, server_thread, sqlite_url, wait_until

ROWS = plate_rows(12)
A, B = "/v1/assets/a", "/v1/assets/b"


@pytest.fixture
def limited(tmp_path, monkeypatch):
    monkeypatch.setattr(scheduler, "SWEEP_S", 0.02)
    limits = {"max_pending": 5, "max_backlog": 8, "max_replay": 6, "max_particles": 300}
    with server_thread(sqlite_url(tmp_path), budget_ms=0, **limits) as client:
        for path in (A, B):
            client.put(path, json=PLATE).raise_for_status()
        yield client


def send(client, path, rows):
    return client.post(f"{path}/observations", json=rows)


def test_a_backlog_is_refused_until_it_clears_and_shuts_out_no_asset_that_is_up_to_date(
    limited, gate
):
    assert send(limited, A, ROWS[:9]).status_code == 202
    refusal = send(limited, A, ROWS[9:])
    assert "9 records waiting" in problem(refusal, 429)["detail"]
    assert refusal.headers["Retry-After"]

    assert send(limited, B, ROWS[0]).status_code == 202
    refusal = wait_until(lambda: (reply := send(limited, B, ROWS[0])).is_error and reply)
    assert "overloaded" in problem(refusal, 503)["detail"]
    assert refusal.headers["Retry-After"]

    gate.set()
    assert limited.get(f"{A}/estimate?wait=60").json()["observations"] == 9
    assert statuses(post(limited, A, ROWS[9:]).json()) == ["accepted"] * 3


def test_a_record_that_would_replay_too_much_is_rejected_alone(limited):
    post(limited, A, [ROWS[1], *ROWS[3:6], *ROWS[7:]])
    reply = post(limited, A, [ROWS[0], ROWS[1], ROWS[6]]).json()
    assert statuses(reply) == ["rejected", "duplicate", "accepted"]
    assert "more than 6 records follow it" in reply["results"][0]["reason"]
    assert (reply["estimate"]["observations"], reply["estimate"]["pending"]) == (10, 0)


@pytest.mark.parametrize("path", ["/v1/assets/c", "/v1/fleets/c"])
@pytest.mark.slow
def test_too_many_particles_are_refused(limited, path):
    plain = {name: value for name, value in PLATE.items() if name != "filter"}
    for document in (PLATE | {"filter": {"particles": 301}}, plain):
        assert "max_particles" in problem(limited.put(path, json=document), 422)["detail"]


def test_writes_beyond_the_queue_are_refused_while_reads_go_on(limited, tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "MOST_WAITING", 2)
    other = Database.open(sqlite_url(tmp_path))
    with ThreadPoolExecutor(3) as pool, other.write():
        replies = [pool.submit(send, limited, A, row) for row in ROWS[:3]]
        refused = wait_until(lambda: next((each for each in replies if each.done()), None))
        assert "waiting for the database" in problem(refused.result(), 503)["detail"]
        assert limited.get(f"{A}/estimate").status_code == 200
    other.close()
    assert sorted(each.result().status_code for each in replies) == [202, 202, 503]


def test_many_requests_to_one_asset_take_one_thread_and_pass_no_limit(limited, monkeypatch, gate):
    opened, real = threading.Event(), tracking.parse_observation

    def parse(model, row):
        if row.get("id"):
            opened.wait(PATIENCE_S)
        return real(model, row)

    monkeypatch.setattr(tracking, "parse_observation", parse)
    monkeypatch.setattr(pools, "MOST_OF_AN_ASSET", 11)
    with ThreadPoolExecutor(12) as pool:
        replies = [pool.submit(send, limited, A, row | {"id": str(row["cycles"])}) for row in ROWS]
        refused = wait_until(lambda: next((each for each in replies if each.done()), None))
        assert "waiting to write to this asset" in problem(refused.result(), 503)["detail"]
        assert send(limited, B, ROWS[0]).status_code == 202
        opened.set()
    assert Counter(each.result().status_code for each in replies) == {202: 5, 429: 6, 503: 1}


def test_a_request_that_has_queued_too_long_is_refused_untried(limited, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pools, "LONGEST_QUEUEING_S", -1)
        assert "has waited" in problem(send(limited, A, ROWS[0]), 503)["detail"]
    assert statuses(post(limited, A, ROWS[0]).json()) == ["accepted"]


def test_metrics_tell_of_the_filters_health_and_the_cache(limited):
    for row in [*ROWS[:3], ROWS[3] | {"size_mm": 4000}]:
        post(limited, A, row)
    text = limited.get("/metrics").text
    assert "cracktrack_effective_particles_count 4.0" in text
    assert 'cracktrack_warnings_total{code="implausible_reading"} 1.0' in text
    assert re.findall(r'cracktrack_states_total{place="(\w+)"}', text) == ["memory"]
