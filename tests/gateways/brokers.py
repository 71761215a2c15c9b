"""A real Mosquitto on loopback, and a client that plays the gateway."""

import getpass
import json
import socket
import subprocess
from contextlib import contextmanager

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.servers import PATIENCE_S, free_port, program, wait_until


class Mosquitto:
    """It has the settings that docs/gateways.md asks for, and `lines` besides."""

    def __init__(self, folder, *lines):
        self.port, self._process = free_port(), None
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._configuration = folder / "mosquitto.conf"
        usual = (
            f"user {getpass.getuser()}",
            "log_type error",
            "persistence true",
            f"persistence_location {folder}/",
            "max_queued_messages 0",
            f"listener {self.port} 127.0.0.1",
        )
        self._configuration.write_text(
            "\n".join([*usual, *(lines or ["allow_anonymous true"]), ""])
        )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._process = subprocess.Popen([program("mosquitto"), "-c", self._configuration])
        wait_until(lambda: self._process.poll() is not None or self._listens())
        assert self._process.poll() is None, "Mosquitto did not start"

    def stop(self, *, crash=False):
        self._process.kill() if crash else self._process.terminate()
        self._process.wait(PATIENCE_S)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Gateway:
    """Publishes with QoS 1, and hears all that the service publishes."""

    def __init__(self, client):
        self._client, self.heard, self.is_subscribed = client, {}, False
        self.confirmed = set()  # the ids of messages that the broker has taken
        client.on_connect = lambda *_: client.subscribe("cracktrack/#", 1)
        client.on_subscribe = lambda *_: setattr(self, "is_subscribed", True)
        client.on_publish = lambda _client, _data, mid, *_: self.confirmed.add(mid)
        client.on_message = self._hear

    def publish(self, topic, body):
        payload = body if isinstance(body, bytes) else json.dumps(body)
        return self._client.publish(f"cracktrack/{topic}", payload, qos=1).mid

    def send(self, asset, messages):
        """Returns once the broker has them all."""
        sent = {self.publish(f"assets/{asset}/observations", each) for each in messages}
        wait_until(lambda: sent <= self.confirmed)

    def latest(self, topic):
        return self.heard.get(topic, [None])[-1]

    def wait_for_service(self, name="cracktrack", state=b"online"):
        wait_until(lambda: self.latest(f"services/{name}") == state)

    def _hear(self, _client, _data, message):
        topic = message.topic.removeprefix("cracktrack/")
        self.heard[topic] = [*self.heard.get(topic, ()), message.payload]


@contextmanager
def gateway_of(broker, tls=None, credentials=None):
    client = Client(CallbackAPIVersion.VERSION2)
    client.reconnect_delay_set(1, 1)
    if tls:
        client.tls_set_context(tls)
    if credentials:
        client.username_pw_set(*credentials)
    gateway = Gateway(client)
    client.connect("127.0.0.1", broker.port)
    client.loop_start()
    try:
        wait_until(lambda: gateway.is_subscribed)
        yield gateway
    finally:
        client.disconnect()
        client.loop_stop()
        client.on_connect = client.on_subscribe = client.on_publish = client.on_message = None
