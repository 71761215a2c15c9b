import asyncio
import re
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cracktrack import tracking
from cracktrack.cli import serving
from cracktrack.cli.serving import address_of, listen
from tests.api.checks import problem
from tests.assets import fuselage
from tests.monitor.fleet_cases import TEMPLATE, histories
from tests.servers import PATIENCE_S, Client, server_thread, sqlite_url


@pytest.fixture
def taken_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


@pytest.mark.slow
def test_the_service_starts_with_a_file_in_its_folder_and_stops_on_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "cracktrack", "serve", "--port", "0", "--access-log"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            announcement = next(line for line in process.stderr if "Listening on" in line)
            with Client(int(re.search(r"127\.0\.0\.1:(\d+)", announcement)[1])) as client:
                assert client.put("/v1/assets/a", json=fuselage()).status_code == 201
            process.send_signal(signal.SIGINT)
            log = process.communicate(timeout=PATIENCE_S)[1]
        finally:
            process.kill()
    assert "PUT /v1/assets/a" in log
    assert "shutdown complete" in log
    assert "Traceback" not in log
    assert (tmp_path / "cracktrack.db").exists()


def test_stopping_abandons_learning_and_tells_its_client(tmp_path, monkeypatch):
    started, released, finished = threading.Event(), threading.Event(), threading.Event()

    def learn_fleet(*_):
        started.set()
        released.wait(PATIENCE_S)
        finished.set()
        raise RuntimeError("nobody waits for this")

    monkeypatch.setattr(tracking, "learn_fleet", learn_fleet)
    monkeypatch.setattr(serving, "_SHUTDOWN_S", 0.01)

    def teach(port):
        with Client(port) as client:
            return client.post("/v1/fleets/f/histories", json=histories(1))

    with ThreadPoolExecutor(1) as pool:
        with server_thread(sqlite_url(tmp_path)) as client:
            client.put("/v1/fleets/f", json=TEMPLATE)
            reply = pool.submit(teach, client.base_url.port)
            assert started.wait(PATIENCE_S)
        assert not finished.is_set()
        released.set()
    assert "stopping" in problem(reply.result(), 503)["detail"]


@pytest.mark.parametrize("command", ["serve", "demo"])
def test_a_port_in_use_is_explained(cracktrack, taken_port, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    message = f"error: port {taken_port} is in use; choose another with --port\n"
    assert cracktrack(command, "--port", taken_port) == (1, "", message)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("cracktrack.db", "malformed"),
        ("mysql://me:secret@/db", "not supported"),
        ("sqlite:///absent/folder/a.db", "absent/folder/a.db"),
    ],
)
def test_a_bad_database_is_explained(cracktrack, monkeypatch, tmp_path, url, cause):
    monkeypatch.chdir(tmp_path)
    outcome = cracktrack("serve", "--port", 0, "--database", url)
    assert outcome.status == 1
    assert outcome.stderr.startswith("error: ")
    assert cause in outcome.stderr
    assert "secret" not in outcome.stderr


def test_a_bad_host_is_explained(cracktrack):
    outcome = cracktrack("serve", "--host", "a..b")
    assert outcome.status == 1
    assert "cannot listen on 'a..b'" in outcome.stderr


def test_the_next_port_is_tried(taken_port):
    with listen("127.0.0.1", [taken_port, 0]) as listener:
        port = listener.getsockname()[1]
        assert port != taken_port
        assert address_of(listener) == f"http://127.0.0.1:{port}"


def test_replies_are_not_held_back_by_nagles_algorithm():
    async def no_delay_of_a_connection(listener):
        accepted = asyncio.Queue()
        async with await asyncio.start_server(lambda _, w: accepted.put_nowait(w), sock=listener):
            with socket.create_connection(listener.getsockname()):
                writer = await accepted.get()
                connection = writer.get_extra_info("socket")
                no_delay = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
                writer.close()
                return no_delay

    assert asyncio.run(no_delay_of_a_connection(listen("127.0.0.1", [0])))
