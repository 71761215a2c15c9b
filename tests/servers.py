"""Real services for tests: uvicorn on a thread, or `cracktrack serve` in a process of its own."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager

import httpx
import pytest
from websockets.client import ClientProtocol
from websockets.sync.client import connect
from websockets.uri import parse_uri

from cracktrack.api import Settings
from cracktrack.cli.serving import listen, service_on_a_thread

PATIENCE_S = 60  # only ever used up by a test that is failing
SEARCH_PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"])


class Client(httpx.Client):
    def __init__(self, port, key=None):
        super().__init__(
            base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=2 * PATIENCE_S
        )
        self._credentials = {"Authorization": f"Bearer {key}"} if key else {}
        self.headers.update(self._credentials)

    def websocket(self, path, **options):
        options.setdefault("additional_headers", self._credentials)
        return connect(f"ws://127.0.0.1:{self.base_url.port}{path}", proxy=None, **options)

    @contextmanager
    def idle_websocket(self, path):
        with socket.create_connection(("127.0.0.1", self.base_url.port), PATIENCE_S) as connection:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
            yield IdleWebSocket(connection, path)


class IdleWebSocket:
    """A client that reads only when it is asked to, and answers no ping."""

    def __init__(self, connection, path):
        self._connection = connection
        self._protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1{path}"), max_size=None)
        self._protocol.send_request(self._protocol.connect())
        self._flush()
        self._events = self._read()
        assert next(self._events).status_code == 101

    def send(self, text):
        self._protocol.send_text(text.encode())
        self._flush()

    def frame(self):
        return next(self._events)

    def recv(self, _timeout):
        return bytes(self.frame().data)

    def wait_for_data(self):
        self._connection.recv(1, socket.MSG_PEEK)

    def _flush(self):
        self._connection.sendall(b"".join(self._protocol.data_to_send()))

    def _read(self):
        while data := self._connection.recv(65536):
            self._protocol.receive_data(data)
            yield from self._protocol.events_received()


def program(name):
    return shutil.which(name, path=SEARCH_PATH) or pytest.skip(f"{name} is not installed")


def sqlite_url(folder):
    return f"sqlite:///{folder / 'cracktrack.db'}"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


@contextmanager
def server_thread(database, send_buffer_bytes=None, **settings):
    """A client of a service in this process."""
    with listen("127.0.0.1", [0]) as listener:
        if send_buffer_bytes:  # each connection inherits it
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, send_buffer_bytes)
        with (
            service_on_a_thread(Settings(database=database, **settings), listener),
            Client(listener.getsockname()[1], settings.get("admin_key")) as client,
        ):
            yield client


@contextmanager
def server_process(database, *flags, port=None):
    """A client of `cracktrack serve`, and its process, which a test may kill."""
    port = port or free_port()
    command = [sys.executable, "-m", "cracktrack", "serve", "--port", str(port)]
    with (
        subprocess.Popen([*command, "--database", database, *flags]) as process,
        Client(port) as client,
    ):
        try:
            wait_until(lambda: process.poll() is not None or status_of(client, "/readyz") == 200)
            assert process.poll() is None, "the service did not start"
            yield client, process
        finally:
            process.terminate()


def status_of(client, path):
    """None if nothing answers."""
    try:
        return client.get(path).status_code
    except httpx.TransportError:
        return None
