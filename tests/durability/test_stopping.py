"""The service is killed, or asked to stop, under load. `under_load` audits it afterwards."""

import json
import random
import socket
import time
from http.client import HTTPResponse

import pytest
from websockets.exceptions import ConnectionClosed

from tests.api.checks import expected_history, receive, statuses
from tests.durability.rig import ASSET, PATHS, audit, under_load
from tests.servers import PATIENCE_S, sqlite_url

pytestmark = pytest.mark.slow

SERVICE_RESTART = 1012  # a close code


def test_kills_at_random_moments(tmp_path):
    moments = random.Random(7)
    with under_load(sqlite_url(tmp_path)) as rig:
        for _ in range(2):
            time.sleep(moments.uniform(0, 0.3))
            rig.kill()
            rig.start()
            rig.wait_for_each(more=1)


def begin_post(connection, path, body):
    """The service asks for the body only once the route runs, so the request is in flight."""
    head = (
        f"POST {path}/observations?wait={PATIENCE_S} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
        "Expect: 100-continue\r\n\r\n"
    )
    connection.sendall(head.encode())
    assert connection.recv(4096).startswith(b"HTTP/1.1 100 ")


def test_sigterm_answers_requests_in_flight_and_closes_websockets(tmp_path, capfd):
    path, rows = "/v1/assets/slow", [{"cycles": 100, "size_mm": 10.4}]
    with under_load(sqlite_url(tmp_path)) as rig:
        rig.client.put(path, json=ASSET).raise_for_status()
        with (
            rig.client.websocket(f"{PATHS[0]}/stream", max_queue=None) as listener,
            socket.create_connection(("127.0.0.1", rig.port), PATIENCE_S) as connection,
            HTTPResponse(connection) as reply,
        ):
            begin_post(connection, path, body := json.dumps(rows).encode())
            rig.port = None
            rig.process.terminate()
            with pytest.raises(ConnectionClosed) as closed:
                receive(listener, "no such message")
            connection.sendall(body)
            reply.begin()
            answer = json.load(reply)

        assert closed.value.rcvd.code == SERVICE_RESTART
        assert (reply.status, statuses(answer)) == (200, ["accepted"])
        assert answer["estimate"] == expected_history(ASSET, rows, path)[-1]
        assert rig.process.wait(PATIENCE_S) == 0
        assert [each.name for each in tmp_path.iterdir()] == ["cracktrack.db"]  # it was closed
        assert "Traceback" not in capfd.readouterr().err
        rig.start()
        audit(rig.client, path, rows)
