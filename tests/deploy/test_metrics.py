"""The alerts and the dashboard, in a real Prometheus that scrapes the cluster's processes."""

import re

import pytest

from tests.assets import fuselage
from tests.deploy.files import ROOT, alerts, dashboard_queries
from tests.servers import Client, wait_until

SELECTOR = r"\b(up|(?:cracktrack|process)_\w+)\b(?:\{([^}]*)\})?"
MATCHER = r'(\w+)[=!]~?=?"([^"]*)"'
OBSERVATIONS = "/v1/assets/p1/observations"
QUERIES = [*alerts().values(), *dashboard_queries()]


def series(prometheus, query):
    reply = prometheus.get("/query", params={"query": query}).json()
    assert reply["status"] == "success", reply
    return [each["metric"] for each in reply["data"]["result"]]


def raised(prometheus):
    """Those that fire, and those that would if their condition lasted."""
    return {name for name, query in alerts().items() if series(prometheus, query)}


def unknown_names(prometheus):
    """Each metric, label and value that a query names and that no process has given."""
    unknown = set()
    for query in QUERIES:
        labels = set()
        for metric, matchers in re.findall(SELECTOR, query):
            found = series(prometheus, metric)
            labels.update(*found)
            unknown |= set() if found else {metric}
            for label, pattern in re.findall(MATCHER, matchers):
                values = warning_codes() if label == "code" else {each[label] for each in found}
                unknown |= {
                    f"{metric} {label}={option}"
                    for option in pattern.split("|")
                    if not any(re.fullmatch(option, value) for value in values)
                }
        grouped = re.findall(r"\w+", " ".join(re.findall(r"\bby \(([^)]*)\)", query)))
        unknown |= {f"by ({label}) in {query}" for label in set(grouped) - labels}
    return unknown


def warning_codes():
    """The rarer ones are hard to bring about, so they are looked for in the source."""
    files = (ROOT / "service" / "cracktrack" / "tracking").glob("*notices.py")
    return {code for file in files for code in re.findall(r'"(\w+)",', file.read_text("utf-8"))}


@pytest.mark.slow
def test_a_sound_cluster_raises_nothing_and_each_fault_raises_its_alert(cluster):
    cluster.start_mosquitto()
    cluster.start_members()
    made = cluster.execute(
        "replica-1", "cracktrack", "keys", "create", "metrics", "--scope", "read"
    )
    prometheus = cluster.start_prometheus(read_key := made.stdout.strip())
    key = cluster.variable("replica-2", "CRACKTRACK_ADMIN_KEY")
    api = cluster.enter_context(Client(cluster.ports["replica-2"], key))
    gateway = cluster.enter_context(cluster.mqtt("gateway"))

    def raises(names, fault=lambda: None):
        def has_come():
            fault()
            return {f"Cracktrack{name}" for name in names.split()} <= raised(prometheus)

        wait_until(has_come)

    def post(**row):
        return api.post(OBSERVATIONS, params={"wait": row.pop("wait", 60)}, json=row).status_code

    api.put("/v1/assets/p1", json=fuselage(filter={"particles": 500}))
    assert post(cycles=100, size_mm=10.3) == 200
    gateway.wait_for_service()
    gateway.send("p1", [{"cycles": 200, "size_mm": 10.5}])
    wait_until(lambda: len(series(prometheus, "count_over_time((up == 1)[1m:2s]) > 2")) == 4)
    wait_until(lambda: not raised(prometheus))

    api.get("/healthz")
    assert post(cycles=250, size_mm=4000) == 200  # so that some warning has been counted
    api.post("/v1/telegraf", json={"metrics": []})
    api.post(OBSERVATIONS, json=[{"cycles": 300, "size_mm": -1}])
    gateway.send("p1", [b"not JSON"])
    raises("RowsRejected MqttRejected ReadingsRefused", lambda: post(cycles=100, size_mm=11))
    raises("KeysRefused", lambda: api.post(OBSERVATIONS, headers={"Authorization": ""}))
    assert api.post(OBSERVATIONS, headers={"Authorization": f"Bearer {read_key}"}).is_error

    api.put("/v1/assets/p2", json=fuselage(filter={"particles": 100}, alerts={"silent_after_s": 1}))
    cluster.stop("mosquitto")
    raises("AssetsSilent MqttDisconnected")

    cluster.postgres.stop()
    raises("DatabaseUnavailable", lambda: api.get("/readyz"))  # as a health check would
    cluster.postgres.start()
    wait_until(lambda: post(cycles=500, size_mm=11.8, wait=0) == 202)
    wait_until(
        lambda: api.get("/readyz") and "CracktrackDatabaseUnavailable" not in raised(prometheus)
    )
    wait_until(lambda: series(prometheus, 'cracktrack_request_seconds_count{status="202"}'))
    assert unknown_names(prometheus) == set()

    for name in ("worker-1", "worker-2"):
        cluster.stop(name)
    raises("NoWorkers ProcessDown")
    for name in ("replica-1", "replica-2"):
        cluster.stop(name)
    raises("Down")
