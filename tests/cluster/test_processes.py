"""Real replicas and workers, through kills and a crash of PostgreSQL."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import psycopg
import pytest

from tests.api.checks import all_pages, post, receive, statuses
from tests.cluster import rig
from tests.cluster.rig import estimate, failure, metric, queued, sql, wait_for_readiness
from tests.monitor.cases import PANEL, PLATE, panel_rows, plate_rows, shuffled
from tests.postgres import postgres_server
from tests.servers import PATIENCE_S, server_thread, sqlite_url, status_of, wait_until

pytestmark = pytest.mark.slow

# A real worker that one asset's record kills, as a lack of memory would.
DOOMED = """
import os
from cracktrack import cli, tracking
from cracktrack.monitor.cluster import recovery

step, recovery.CRON = tracking.step, "* * * * * *"
tracking.step = lambda *given: os._exit(9) if given[2].id == "poison" else step(*given)
cli.main()
"""


class Gateway:
    """Sends each reading until it has been acknowledged twice, by one replica after the other."""

    def __init__(self, path, document, rows):
        self.path, self.document, self.rows, self.sent = path, document, rows, 0

    def send(self, ports, count, abandoned):
        with httpx.Client(trust_env=False, timeout=PATIENCE_S) as client:
            for row in self.rows[self.sent : self.sent + count]:
                verdicts, turn = [], self.sent
                while len(verdicts) < 2 and not abandoned.is_set():
                    port = ports[(turn := turn + 1) % len(ports)]
                    verdicts += self._attempt(client, port, row)
                assert verdicts[0] in ("accepted", "duplicate")
                assert verdicts[1] == "duplicate"
                self.sent += 1

    def _attempt(self, client, port, row):
        with suppress(httpx.TransportError):
            reply = client.post(f"http://127.0.0.1:{port}{self.path}/observations", json=row)
            if reply.status_code != 503:
                return statuses(reply.raise_for_status().json())
        time.sleep(0.05)
        return []


def name_of_a_worker_in_mid_commit(url):
    query = "SELECT application_name FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    return next((name for (name,) in sql(url, f"{query} AND query LIKE '%INTO history%'")), None)


def test_every_estimate_is_the_single_process_one_whatever_dies(tmp_path):
    gateways = [
        Gateway("/v1/assets/plate", PLATE, plate_rows(20)),
        Gateway("/v1/assets/late", PLATE, shuffled(plate_rows(20))),
        Gateway("/v1/assets/panel", PANEL, panel_rows(13)),
    ]
    with ExitStack() as stack:
        postgres = stack.enter_context(postgres_server(fsync="off"))
        url, abandoned = postgres.get_uri(), threading.Event()
        # All five start together, on a database with no tables.
        replicas = [stack.enter_context(rig.replica_process(url)) for _ in range(2)]
        workers = {
            name: stack.enter_context(rig.worker_process(f"{url}?application_name={name}"))
            for name in "abc"
        }
        wait_for_readiness(*replicas, *workers.values())
        (first, _), (_, doomed_replica) = replicas
        ports = [client.base_url.port for client, _ in replicas]
        pool = stack.enter_context(ThreadPoolExecutor(len(gateways)))
        stack.callback(abandoned.set)
        stack.callback(lambda: print(sql(url, "SELECT * FROM procrastinate_jobs")))  # on a failure

        def sending(count):
            return [pool.submit(each.send, ports, count, abandoned) for each in gateways]

        def catch_up(runs):
            for run in runs:
                run.result(PATIENCE_S)
            wait_until(lambda: not any(estimate(first, each.path)["pending"] for each in gateways))

        for each in gateways:
            first.put(each.path, json=each.document).raise_for_status()
        socket = stack.enter_context(first.websocket("/v1/stream", max_queue=None))
        catch_up(sending(3))

        with psycopg.connect(url) as blocker:
            blocker.execute("LOCK TABLE history IN EXCLUSIVE MODE")
            runs = sending(4)
            workers.pop(wait_until(lambda: name_of_a_worker_in_mid_commit(url)))[1].kill()
        catch_up(runs)  # which allows a minute
        assert sum(metric(each, "cracktrack_jobs_recovered_total") for each, _ in workers.values())

        runs, goal = sending(5), gateways[0].sent + 1
        wait_until(lambda: gateways[0].sent >= goal)
        doomed_replica.kill()
        catch_up(runs)

        runs, goal = sending(100), gateways[0].sent + 1
        wait_until(lambda: gateways[0].sent >= goal)
        postgres.stop("immediate")
        for client, _ in workers.values():
            assert status_of(client, "/readyz") == 503
            assert status_of(client, "/healthz") == 200
        postgres.start()
        wait_for_readiness(replicas[0], *workers.values())
        catch_up(runs)

        with server_thread(sqlite_url(tmp_path)) as single:
            for each in gateways:
                single.put(each.path, json=each.document)
                post(single, each.path, each.rows).raise_for_status()
                assert estimate(first, each.path) == estimate(single, each.path)
                for route in (f"{each.path}/history", f"{each.path}/observations"):
                    assert all_pages(first, route) == all_pages(single, route)

        unheard = [estimate(first, each.path) for each in gateways]
        while unheard:
            with suppress(ValueError):
                unheard.remove(receive(socket, "estimate")["estimate"])
        wait_until(lambda: not queued(url))

        for _, process in workers.values():
            process.terminate()
        assert [process.wait(PATIENCE_S) for _, process in workers.values()] == [0, 0]


def test_an_asset_that_kills_its_workers_is_marked_and_blocks_no_other(replica, postgres_url):
    for name in ("bad", "good"):
        replica.put(f"/v1/assets/{name}", json=PLATE)
    first, second = plate_rows(2)
    replica.post("/v1/assets/bad/observations", json=first | {"id": "poison"})
    sql(postgres_url, "UPDATE procrastinate_jobs SET attempts = 2")  # to spare two more workers
    with rig.worker_process(postgres_url, program=("-c", DOOMED)) as (_, process):
        assert process.wait(PATIENCE_S) == 9
    sql(postgres_url, "UPDATE procrastinate_workers SET last_heartbeat = '2000-01-01'")

    with rig.worker_process(postgres_url, program=("-c", DOOMED)) as (_, process):
        assert "3 times" in wait_until(lambda: failure(replica, "/v1/assets/bad"))
        hold_off = "UPDATE procrastinate_jobs SET scheduled_at = '3000-01-01' "
        hold_off += "WHERE scheduled_at > now() AND task_name = 'advance' RETURNING id"
        wait_until(lambda: sql(postgres_url, hold_off))
        assert post(replica, "/v1/assets/bad", second).status_code == 202
        assert post(replica, "/v1/assets/good", first).status_code == 200
        assert metric(replica, 'cracktrack_jobs{queue="live",state="delayed"}') == 1

        route = f"/v1/assets/bad/retractions?wait={PATIENCE_S}"
        assert replica.post(route, json={"id": "poison"}).status_code == 200
        wait_until(lambda: not estimate(replica, "/v1/assets/bad")["pending"])
        assert failure(replica, "/v1/assets/bad") is None
        assert process.poll() is None


def test_sigterm_hands_a_backlog_back(replica, postgres_url):
    replica.put("/v1/assets/a", json=PLATE)
    rows = plate_rows(5000)
    replica.post("/v1/assets/a/observations?wait=0", json=rows)
    with rig.worker_process(postgres_url) as (_, process):
        wait_until(lambda: estimate(replica, "/v1/assets/a")["observations"])
        process.terminate()
        assert process.wait(PATIENCE_S) == 0
    assert 0 < estimate(replica, "/v1/assets/a")["pending"] < len(rows)
    assert queued(postgres_url) == [("replay", "todo")]
    assert metric(replica, "cracktrack_worker_slots") == 0


def test_a_cure_that_comes_while_a_dead_worker_holds_the_job_is_not_put_off(replica, postgres_url):
    replica.put("/v1/assets/a", json=PLATE)
    replica.post("/v1/assets/a/observations", json=plate_rows(2))
    ((worker,),) = sql(
        postgres_url,
        "INSERT INTO procrastinate_workers (last_heartbeat) VALUES ('2000-01-01') RETURNING id",
    )
    held = "UPDATE procrastinate_jobs SET status = 'doing', attempts = 9, worker_id = %s"
    sql(postgres_url, held, worker)
    replica.post("/v1/assets/a/retractions", json={"cycles": plate_rows(2)[0]["cycles"]})
    with rig.worker_thread(postgres_url):
        wait_until(lambda: not estimate(replica, "/v1/assets/a")["pending"])
