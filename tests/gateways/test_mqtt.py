"""The service behind a real broker."""

import json
import sqlite3
import subprocess
import threading
from contextlib import closing
from dataclasses import replace

import pytest

from cracktrack import tracking
from cracktrack.api import MqttSettings
from cracktrack.api.mqtt import intake
from cracktrack.monitor import scheduler
from cracktrack.store import database, engines
from tests.api.checks import all_pages
from tests.assets import fuselage
from tests.gateways.brokers import Mosquitto, gateway_of
from tests.servers import PATIENCE_S, program, server_process, server_thread, sqlite_url, wait_until

PLATE = fuselage(filter={"particles": 100})
PATH = "/v1/assets/a"


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


@pytest.fixture
def gateway(broker):
    with gateway_of(broker) as connected:
        yield connected


@pytest.fixture
def serve(tmp_path, broker, monkeypatch):
    monkeypatch.setattr(intake, "RETRY_S", 0.05)

    def served(mqtt=None, **settings):
        mqtt = MqttSettings(url=broker.url, **(mqtt or {}))
        return server_thread(sqlite_url(tmp_path), mqtt=mqtt, **settings)

    return served


def rows(start, stop):
    return [{"cycles": count, "size_mm": 10 + count / 1000} for count in range(start, stop)]


def counts(client):
    return [each["cycles"] for each in all_pages(client, f"{PATH}/observations")]


def received(client):
    estimate = client.get(f"{PATH}/estimate").json()
    return estimate["observations"] + estimate["pending"]


def assert_comes_to_hold(client, count):
    wait_until(lambda: received(client) >= count)
    assert counts(client) == list(range(count))


def ready(client, gateway):
    client.put(PATH, json=PLATE).raise_for_status()
    gateway.wait_for_service()


def estimate_heard(gateway):
    return json.loads(gateway.latest("assets/a/estimate") or "{}")


def test_readings_go_in_and_the_estimate_comes_back_until_the_asset_is_deleted(
    serve, broker, gateway
):
    with serve() as client:
        ready(client, gateway)
        gateway.send("a", [rows(0, 1)[0], rows(1, 3)])
        fields = {"cycles": 3, "size_mm": 10}
        gateway.publish("telegraf", {"name": "x", "tags": {"asset": "a"}, "fields": fields})
        wait_until(lambda: estimate_heard(gateway).get("observations") == 4)
        assert estimate_heard(gateway) == client.get(f"{PATH}/estimate").json()
        assert "cracktrack_mqtt_connected 1" in client.get("/metrics").text
        with gateway_of(broker) as latecomer:
            assert wait_until(lambda: estimate_heard(latecomer)) == estimate_heard(gateway)
        client.delete(PATH)
        wait_until(lambda: gateway.latest("assets/a/estimate") == b"")
    gateway.wait_for_service(state=b"offline")


def test_a_bad_message_is_reported_and_blocks_nothing(serve, gateway, monkeypatch):
    def parse(model, row, real=tracking.parse_observation):
        return 1 / 0 if row.get("id") == "bug" else real(model, row)

    monkeypatch.setattr(tracking, "parse_observation", parse)
    with serve() as client:
        ready(client, gateway)
        gateway.send("a", [b"{\xff", [*rows(0, 1), {"cycles": 1}], {"id": "bug"}])
        gateway.send("ghost", rows(0, 1))
        gateway.send("no such id", rows(0, 1))
        gateway.send("a", rows(1, 2))
        assert_comes_to_hold(client, 2)
        wait_until(lambda: len(gateway.heard.get("rejected", ())) == 2)
    topics = "assets/a/rejected", "assets/ghost/rejected", "rejected"
    garbled, partly, ghost, bug, misnamed = (
        json.loads(each) for topic in topics for each in gateway.heard[topic]
    )
    assert garbled["payload"] == "{\\xff"
    assert partly["rejected"] == [{"row": 1, "code": "invalid", "reason": "size_mm: is required"}]
    assert ghost["rejected"][0]["reason"] == "there is no asset 'ghost'"
    assert "failed unexpectedly" in bug["rejected"][0]["reason"]
    assert misnamed["topic"] == "cracktrack/assets/no such id/observations"


@pytest.mark.slow
def test_restarts_of_the_broker_in_mid_stream_lose_nothing(serve, broker, gateway):
    with serve() as client:
        ready(client, gateway)
        for start in (0, 300):
            sent = [
                gateway.publish("assets/a/observations", row) for row in rows(start, start + 200)
            ]
            wait_until(lambda sent=sent: sent[100] in gateway.confirmed)
            broker.stop()
            for row in rows(start + 200, start + 300):
                gateway.publish("assets/a/observations", row)
            broker.start()
        assert_comes_to_hold(client, 600)


def test_a_broker_that_has_lost_all_gets_the_subscription_and_the_estimates_again(
    serve, broker, caplog
):
    with serve() as client:
        with gateway_of(broker) as gateway:
            ready(client, gateway)
            wait_until(lambda: estimate_heard(gateway))
        caplog.clear()
        broker.stop(crash=True)
        broker.start()
        with gateway_of(broker) as gateway:
            assert wait_until(lambda: estimate_heard(gateway))["asset"] == "a"
            gateway.send("a", rows(0, 2))
            assert_comes_to_hold(client, 2)
    assert "in a new session" in caplog.text


@pytest.mark.slow
def test_a_kill_between_delivery_and_commit_loses_nothing(tmp_path, broker, gateway):
    arguments = sqlite_url(tmp_path), "--mqtt-url", broker.url
    with server_process(*arguments) as (client, process):
        ready(client, gateway)
        gateway.send("a", rows(0, 10))
        assert_comes_to_hold(client, 10)
        with closing(sqlite3.connect(tmp_path / "cracktrack.db", timeout=PATIENCE_S)) as other:
            other.execute("BEGIN IMMEDIATE")  # so the service gets these and cannot commit them
            gateway.send("a", rows(10, 60))
            assert received(client) == 10
            process.kill()
            gateway.wait_for_service(state=b"offline")
    gateway.send("a", rows(60, 100))
    with server_process(*arguments) as (client, _):
        assert_comes_to_hold(client, 100)


def test_an_outage_of_the_database_loses_nothing(tmp_path, serve, gateway, monkeypatch, caplog):
    for module in (engines, database):
        monkeypatch.setattr(module, "LOCK_TIMEOUT_S", 0.2)
    with serve() as client:
        ready(client, gateway)
        with closing(sqlite3.connect(tmp_path / "cracktrack.db", timeout=PATIENCE_S)) as other:
            other.execute("BEGIN IMMEDIATE")
            gateway.send("a", rows(0, 50))
            wait_until(lambda: "wait at the broker: database is locked" in caplog.text)
        assert_comes_to_hold(client, 50)


def test_only_a_backlog_of_the_whole_service_holds_messages_up_and_it_loses_none(
    serve, gateway, monkeypatch, caplog
):
    opened, real_step = threading.Event(), tracking.step
    monkeypatch.setattr(scheduler, "SWEEP_S", 0.02)
    with serve(max_pending=1, max_backlog=20) as client:
        ready(client, gateway)
        monkeypatch.setattr(tracking, "step", lambda *a: opened.wait(PATIENCE_S) and real_step(*a))
        for start in (0, 10):
            gateway.send("a", [rows(start, start + 10)])
            assert_comes_to_hold(client, start + 10)
        wait_until(lambda: gateway.send("a", rows(0, 1)) or "wait at the broker" in caplog.text)
        gateway.send("a", rows(20, 50))
        opened.set()
        assert_comes_to_hold(client, 50)


@pytest.mark.slow
@pytest.mark.parametrize(("group", "deliveries"), [(None, 40), ("replicas", 20)])
def test_two_replicas_store_each_reading_once(postgres_url, broker, gateway, group, deliveries):
    def replica(name):
        mqtt = MqttSettings(url=broker.url, client_id=name, group=group)
        return server_thread(postgres_url, mqtt=mqtt)

    def stored_by(client):
        after = client.get("/metrics").text.partition('mqtt_messages_total{outcome="stored"}')[2]
        return float(after.split()[0]) if after else 0

    with replica("one") as one, replica("two") as two:
        one.put(PATH, json=PLATE).raise_for_status()
        gateway.wait_for_service("one"), gateway.wait_for_service("two")
        gateway.send("a", rows(0, 20))
        wait_until(lambda: stored_by(one) == stored_by(two) == deliveries / 2)
        assert counts(one) == list(range(20))


def certificate(folder, name):
    """Signed by itself, for 127.0.0.1."""
    files = folder / f"{name}.pem", folder / f"{name}.key"
    words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), *words.split(), *names, "-out", files[0], "-keyout", files[1]]
    subprocess.run(command, check=True, capture_output=True)
    return files


@pytest.mark.slow
def test_tls_with_a_client_certificate_and_a_password(tmp_path, caplog):
    (own, own_key), (ours, our_key) = certificate(tmp_path, "broker"), certificate(tmp_path, "us")
    passwords, secret = tmp_path / "passwords", "s3cret/é"
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", passwords, "rig", secret], check=True)
    lines = f"certfile {own}", f"keyfile {own_key}", f"cafile {ours}", "require_certificate true"
    with Mosquitto(tmp_path, *lines, f"password_file {passwords}") as broker:
        url = f"mqtts://rig:s3cret%2F%C3%A9@127.0.0.1:{broker.port}"
        right = MqttSettings(url=url, ca_file=own, cert_file=ours, key_file=our_key)
        for change, cause in (({"password": "x"}, "Not authorized"), ({"ca_file": ours}, "verify")):
            with server_thread(sqlite_url(tmp_path), mqtt=replace(right, **change)) as client:
                wait_until(lambda cause=cause: cause in caplog.text)
                assert "cracktrack_mqtt_connected 0" in client.get("/metrics").text
        with (
            server_thread(sqlite_url(tmp_path), mqtt=right) as client,
            gateway_of(broker, right.tls_context(), ("rig", secret)) as gateway,
        ):
            ready(client, gateway)
            gateway.send("a", rows(0, 3))
            assert_comes_to_hold(client, 3)
    assert "s3cret" not in caplog.text + repr(right)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"url": "127.0.0.1:1883"}, "mqtt_url must be"),
        ({"url": "mqtt://127.0.0.1:port"}, "mqtt_url must be"),
        ({"prefix": "plant/#"}, "no wildcard"),
        ({"client_id": ""}, "mqtt_client_id must be"),
        ({"password": "x"}, "needs mqtt_username"),
        ({"ca_file": "ca.pem"}, "need an mqtts:// URL"),
        ({"url": "mqtts://127.0.0.1", "ca_file": "absent.pem"}, "cannot use mqtt_ca_file"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_start(settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        MqttSettings(**{"url": "mqtt://127.0.0.1"} | settings)
