"""compose/cluster.yaml as real processes, used as docs/operations.md says."""

import json

import pytest
from paho.mqtt import MQTTException
from paho.mqtt.publish import single
from websockets.sync.client import connect

from tests.assets import estimate_after, fuselage, size_rows
from tests.deploy.stack import Stack
from tests.servers import PATIENCE_S, wait_until

pytestmark = pytest.mark.slow

PLATE = fuselage(filter={"particles": 100})
ROWS = size_rows(range(100, 700, 100), (10.3, 10.5, 11.0, 11.2, 11.8, 12.1))


def post(site, rows):
    reply = site.post("/v1/assets/p1/observations?wait=60", json=rows)
    assert reply.status_code == 200, reply.text
    return reply.json()["estimate"]


def is_of(estimate, rows):
    """Whether it is what the library gives for them, with no service."""
    return estimate["rul_cycles"] == estimate_after(PLATE, rows).model_dump()["rul_cycles"]


def test_readings_come_through_the_proxy_and_the_broker_while_processes_stop(cluster):
    cluster.start_mosquitto()
    cluster.start_members()
    site = cluster.start_proxy()
    assert site.put("/v1/assets/p1", json=PLATE).status_code == 201
    assert site.get("/v1/assets", headers={"Authorization": ""}).status_code == 401

    address = str(site.base_url.copy_with(scheme="wss", path="/v1/assets/p1/stream"))
    key = {"Authorization": site.headers["Authorization"]}
    with connect(address, ssl=cluster.authority, additional_headers=key, proxy=None) as stream:
        post(site, ROWS[0])
        while (news := json.loads(stream.recv(PATIENCE_S))["estimate"])["observations"] < 1:
            pass
        assert is_of(news, ROWS[:1])

    with cluster.mqtt("gateway") as gateway:
        gateway.wait_for_service()
        gateway.send("p1", ROWS[1:2])
        wait_until(lambda: site.get("/v1/assets/p1/estimate").json()["observations"] == 2)

        assert (cluster.stop("replica-1"), cluster.stop("worker-1")) == (0, 0)
        gateway.send("p1", ROWS[2:4])  # the broker keeps these for replica-1
        assert is_of(post(site, ROWS[4:]), [*ROWS[:2], *ROWS[4:]])

        cluster.start_members("replica-1")
        wait_until(lambda: json.loads(gateway.latest("assets/p1/estimate"))["observations"] == 6)
        assert is_of(json.loads(gateway.latest("assets/p1/estimate")), ROWS)


def test_the_broker_lets_a_gateway_post_readings_and_nothing_else(tmp_path):
    with Stack(tmp_path, "cluster.yaml") as stack:
        stack.start_mosquitto()
        port = stack.ports["mosquitto"]
        for stranger in (None, {"username": "gateway", "password": "wrong"}):
            with pytest.raises(MQTTException, match="Not authorized"):
                single("cracktrack/rejected", hostname="127.0.0.1", port=port, auth=stranger)
        with stack.mqtt("cracktrack") as service, stack.mqtt("gateway") as gateway:
            for topic in ("assets/p1/estimate", "telegraf/rig", "assets/p1/observations"):
                gateway.publish(topic, {})
            wait_until(lambda: service.latest("assets/p1/observations"))
            service.publish("rejected", {})
            wait_until(lambda: gateway.latest("rejected"))
            assert set(service.heard) - {"rejected"} == {"telegraf/rig", "assets/p1/observations"}
            assert set(gateway.heard) == {"rejected"}


def test_a_node_moves_to_the_cluster_whose_backup_restores_a_node(cluster, tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("node"), "node.yaml") as node:
        node.start_members()
        old_site = node.start_proxy()
        old_site.put("/v1/assets/p1", json=PLATE)
        post(old_site, ROWS[:3])
    source = node.environment("service")["CRACKTRACK_DATABASE"]
    target = cluster.environment("replica-2")["CRACKTRACK_DATABASE"]
    moved = cluster.execute("replica-2", "cracktrack", "move", "--from", source, "--to", target)
    assert "1 asset, 3 records" in moved.stdout, moved.stderr

    cluster.start_members("replica-2", "worker-1")
    site = cluster.start_proxy()
    site.headers["Authorization"] = old_site.headers["Authorization"]
    assert is_of(post(site, ROWS[3:]), ROWS)
    backup = cluster.folder / "backup.db"
    assert cluster.execute("replica-2", "cracktrack", "backup", backup).returncode == 0

    with Stack(tmp_path_factory.mktemp("restored"), "node.yaml") as node:
        assert node.execute("service", "cracktrack", "restore", backup).returncode == 0
        node.start_members()
        assert is_of(node.start_proxy().get("/v1/assets/p1/estimate").json(), ROWS)
