"""Which jobs a change queues, and what becomes of them."""

import threading
from contextlib import closing

import pytest
from procrastinate.exceptions import ConnectorException
from procrastinate.psycopg_connector import PsycopgConnector

from cracktrack import tracking
from cracktrack.monitor.cluster import failing, filtering, jobs, news, recovery
from cracktrack.monitor.cluster.queues import ANY_SHARE, PARTS, Queue, Share
from cracktrack.store import Database, DatabaseError
from cracktrack.store.backup import back_up
from cracktrack.store.backup_restoring import restore
from tests.api.checks import all_pages, expected_history, post, problem
from tests.assets import merged
from tests.cluster.rig import estimate, failure, metric, queued, sql, worker_thread
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import PATIENCE_S, server_thread, wait_until

A, B = "/v1/assets/a", "/v1/assets/b"


def store(client, path, rows):
    reply = client.post(f"{path}/observations?wait=0", json=rows)
    assert reply.status_code == 202, reply.text


@pytest.fixture
def replica(replica):
    for path in (A, B):
        replica.put(path, json=PLATE).raise_for_status()
    return replica


def test_with_no_worker_it_is_ready_and_an_asset_has_one_job(replica, postgres_url):
    assert replica.get("/readyz").status_code == 200
    for row in plate_rows(5):
        assert replica.post(f"{A}/observations", json=row).status_code == 202
    store(replica, B, plate_rows(50))
    assert queued(postgres_url) == [("live", "todo"), ("replay", "todo")]
    assert estimate(replica, A)["pending"] == 5
    assert metric(replica, 'cracktrack_jobs{queue="live",state="waiting"}') == 1
    assert metric(replica, 'cracktrack_job_wait_seconds{queue="replay"}') > 0
    assert metric(replica, "cracktrack_worker_slots") == 0


def test_a_record_and_its_job_commit_together_or_not_at_all(replica, postgres_url, monkeypatch):
    real = jobs.queue_advance

    def queue_and_fail(connection, standing):
        real(connection, standing)
        raise DatabaseError("cut off")

    monkeypatch.setattr(jobs, "queue_advance", queue_and_fail)
    problem(replica.post(f"{A}/observations", json=plate_rows(1)), 503)
    assert (queued(postgres_url), all_pages(replica, f"{A}/observations")) == ([], [])


@pytest.mark.slow
def test_the_backlog_limit_counts_what_other_replicas_took(replica, postgres_url, monkeypatch):
    monkeypatch.setattr(news, "COMPARE_S", 0.02)
    first, *rest = plate_rows(12)
    with server_thread(postgres_url, cluster=True, max_backlog=10) as strict:
        store(strict, A, [first])
        store(replica, B, rest)
        wait_until(lambda: strict.post(f"{A}/observations", json=first).status_code == 503)


@pytest.mark.slow
def test_each_kind_of_change_queues_its_work(replica, other_replica, postgres_url, no_recovery):
    rows, reseeded = plate_rows(60), merged(PLATE, {"filter": {"seed": 2}})

    def agrees(document, kept):
        wait_until(lambda: not estimate(other_replica, A)["pending"])
        found, expected = estimate(other_replica, A), expected_history(document, kept, A)[-1]
        return found["rul_cycles"] == expected["rul_cycles"]

    with worker_thread(postgres_url):
        assert post(replica, A, rows[1:]).status_code == 200
        assert other_replica.get(f"{A}/rul").json()["observations"] == 59
        assert post(replica, A, rows[0]).status_code == 200
        assert agrees(PLATE, rows)
        replica.post(f"{A}/retractions?wait=0", json={"cycles": rows[-1]["cycles"]})
        assert agrees(PLATE, rows[:-1])
        replica.put(f"{A}?replace=true", json=reseeded).raise_for_status()
        assert agrees(reseeded, rows[:-1])
        for route in ("rul", "diagnosis"):  # the state that it had cached is of the old definition
            assert other_replica.get(f"{A}/{route}").json() == replica.get(f"{A}/{route}").json()
        wait_until(lambda: not queued(postgres_url))


@pytest.mark.slow
def test_a_replay_does_not_hold_up_a_live_reading(replica, postgres_url, monkeypatch):
    real, is_held, gate = filtering.advance, threading.Event(), threading.Event()

    def advance(database, cache, asset_id):
        if asset_id == "a":
            is_held.set()
            gate.wait(PATIENCE_S)
        return real(database, cache, asset_id)

    monkeypatch.setattr(filtering, "advance", advance)
    with worker_thread(postgres_url, threads=1):
        store(replica, A, plate_rows(50))
        assert is_held.wait(PATIENCE_S)
        assert post(replica, B, plate_rows(1)).status_code == 200
        assert estimate(replica, A)["pending"] == 50
        gate.set()


def test_shares_divide_the_live_queue():
    for count in (1, 2, 7, PARTS):
        shares = [Share.parse(f"{number + 1}/{count}") for number in range(count)]
        names = [name for share in shares for name in set(share.names(Queue.LIVE)) - {ANY_SHARE}]
        assert sorted(names) == sorted(f"live/{part}" for part in range(PARTS))


@pytest.mark.slow
def test_a_worker_takes_only_its_share(replica, postgres_url, no_recovery):
    store(replica, A, plate_rows(1))
    with worker_thread(postgres_url, share=Share(1, 2), threads=1):
        assert post(replica, B, plate_rows(1)).status_code == 200
        assert estimate(replica, A)["pending"] == 1
    with worker_thread(postgres_url, share=Share(2, 2)):
        wait_until(lambda: not estimate(replica, A)["pending"])


@pytest.mark.slow
def test_a_share_with_no_worker_is_taken_over(replica, postgres_url, monkeypatch):
    monkeypatch.setattr(recovery, "PASSED_OVER_S", 0)
    store(replica, A, plate_rows(1))
    with worker_thread(postgres_url, share=Share(1, 2)):
        wait_until(lambda: not estimate(replica, A)["pending"])


@pytest.mark.parametrize(("running_age", "is_released"), [("55 s", False), ("5 s", True)])
def test_a_late_job_keeps_its_share_unless_others_are_well_past_it(
    replica, postgres_url, running_age, is_released
):
    aged = "UPDATE procrastinate_events SET at = now() - %s::interval WHERE job_id = %s"
    for job, (path, age) in enumerate({A: "60 s", B: running_age}.items(), start=1):
        store(replica, path, plate_rows(1))
        sql(postgres_url, aged, age, job)
    sql(postgres_url, "UPDATE procrastinate_jobs SET status = 'doing' WHERE id = 2")
    with closing(Database.open(postgres_url)) as database, database.write() as connection:
        jobs.release_passed_over(connection, 10)
    names = sql(postgres_url, "SELECT queue_name FROM procrastinate_jobs ORDER BY id")
    assert [name == ANY_SHARE for (name,) in names] == [is_released, False]


@pytest.mark.slow
def test_a_bad_record_marks_its_asset_until_the_next_start(replica, postgres_url, monkeypatch):
    first, second = plate_rows(2)
    with monkeypatch.context() as patch, worker_thread(postgres_url):
        patch.setattr(tracking, "step", lambda *_: 1 / 0)
        assert post(replica, A, first).status_code == 202
        assert "ZeroDivisionError" in failure(replica, A)
        wait_until(lambda: not queued(postgres_url))
        assert replica.get(f"{A}/estimate?wait=60", timeout=30).json()["pending"] == 1
    for _ in range(3):
        store(replica, A, [second])
    assert queued(postgres_url) == [("live", "todo")]
    sql(postgres_url, "DELETE FROM procrastinate_jobs")
    with worker_thread(postgres_url):
        wait_until(lambda: not estimate(replica, A)["pending"])
    assert failure(replica, A) is None


@pytest.mark.slow
def test_a_job_that_keeps_raising_marks_its_asset_and_is_tried_again(
    replica, postgres_url, monkeypatch
):
    real, failing_assets = filtering.advance, {"a"}

    def advance(database, cache, asset_id):
        if asset_id in failing_assets:
            raise MemoryError
        return real(database, cache, asset_id)

    monkeypatch.setattr(filtering, "advance", advance)
    monkeypatch.setattr(failing, "_LONGEST_DELAY_S", 0.5)
    with worker_thread(postgres_url, threads=1):
        store(replica, A, plate_rows(1))
        assert "MemoryError" in wait_until(lambda: failure(replica, A))
        assert post(replica, B, plate_rows(1)).status_code == 200
        failing_assets.clear()
        wait_until(lambda: not estimate(replica, A)["pending"])
    assert failure(replica, A) is None


@pytest.mark.slow
def test_a_job_whose_end_was_not_stored_frees_its_asset(replica, postgres_url, monkeypatch):
    real, lost = PsycopgConnector.execute_query_async, []

    async def execute(self, query, **arguments):
        if "finish_job" in query and arguments["job_id"] == 1 and not lost:
            lost.append(query)
            raise ConnectorException
        await real(self, query, **arguments)

    monkeypatch.setattr(PsycopgConnector, "execute_query_async", execute)
    monkeypatch.setattr(recovery, "CRON", "* * * * * *")
    first, second = plate_rows(2)
    store(replica, A, [first])
    with worker_thread(postgres_url):
        wait_until(lambda: lost)
        assert post(replica, A, second).status_code == 200


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE particles SET content = 'CTRK'",
        "UPDATE assets SET estimate = '{'",
        "UPDATE assets SET cursor = '[]'; DELETE FROM snapshots",
    ],
)
def test_damage_is_mended_though_the_worker_has_the_state(
    replica, postgres_url, no_recovery, damage
):
    with worker_thread(postgres_url):
        before = post(replica, A, plate_rows(12)).json()["estimate"]
        sql(postgres_url, damage)
        wait_until(lambda: replica.get(f"{A}/rul?wait=5").json().get("observations") == 12)
        assert estimate(replica, A) == before


@pytest.mark.slow
def test_a_restored_cluster_finds_its_pending_work(postgres_url, tmp_path, monkeypatch):
    monkeypatch.setattr(recovery, "CRON", "* * * * * *")
    with server_thread(postgres_url, cluster=True) as replica:
        replica.put(A, json=PLATE)
        store(replica, A, rows := plate_rows(3))
        back_up(postgres_url, tmp_path / "backup.db")
    sql(postgres_url, "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    with worker_thread(postgres_url), server_thread(postgres_url, cluster=True) as replica:
        wait_until(lambda: metric(replica, "cracktrack_worker_slots"))
        restore(tmp_path / "backup.db", postgres_url)
        wait_until(lambda: not estimate(replica, A)["pending"])
        assert estimate(replica, A) == expected_history(PLATE, rows, A)[-1]
