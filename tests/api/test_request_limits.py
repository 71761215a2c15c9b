"""Limits on bodies and connections, and refusals that come before the work."""

import gzip
import json
import select
import socket
import tracemalloc
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from websockets.exceptions import ConnectionClosed, InvalidStatus

from cracktrack.api import Settings, outline, receiving
from cracktrack.api.problems import RefusalError
from cracktrack.ingest import strict_json
from tests.api.checks import problem, statuses
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import PATIENCE_S, Client, server_thread, sqlite_url, wait_until

GZIP = {"Content-Encoding": "gzip"}
FULL_BYTES = Settings().max_body_bytes - 100
POST = b"POST /v1/assets/a/observations HTTP/1.1\r\nHost: localhost\r\n"


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    url = sqlite_url(tmp_path_factory.mktemp("hasty"))
    with server_thread(url, read_timeout_s=0.3, max_body_mb=1) as running:
        yield running


def connection_to(client):
    return socket.create_connection(("127.0.0.1", client.base_url.port), PATIENCE_S)


def test_a_gzip_body_is_read_in_one_member_or_several(client, path):
    text = json.dumps(PLATE).encode()
    assert client.put(path, content=gzip.compress(text), headers=GZIP).status_code == 201
    joined = gzip.compress(text[:9]) + gzip.compress(text[9:])
    assert client.put(path, content=joined, headers=GZIP).status_code == 200


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"[1, 2]", 400, "not valid gzip"),
        (gzip.compress(b"[]")[:-3], 400, "cut short"),
        (gzip.compress(b"[]") + b"more", 400, "not valid gzip"),
        (gzip.compress(b"") * 17, 413, "members"),
        (gzip.compress(b" " * 2**23) * 9, 413, "64 MB"),
    ],
    ids=["plain", "short", "trailing", "members", "large"],
)
def test_a_bad_gzip_body(client, plate, body, status, cause):
    reply = client.post(f"{plate}/observations", content=body, headers=GZIP)
    assert cause in problem(reply, status)["detail"]


def test_a_compressed_message_is_held_to_the_limit_too(hasty):
    with hasty.websocket("/v1/stream", compression="deflate") as websocket:
        assert websocket.protocol.extensions
        websocket.send(" " * 2**21)
        with pytest.raises(ConnectionClosed, match="1009"):
            websocket.recv(PATIENCE_S)


def test_decompression_stops_at_the_limit():
    packed = gzip.compress(bytes(30 * 2**20), compresslevel=1)
    tracemalloc.start()
    try:
        with pytest.raises(RefusalError, match="1 MB"):
            receiving._unzipped(packed, Settings(max_body_mb=1))
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("route", "start", "unit", "status", "cause"),
    [
        ("observations", b"[", b"{},", 413, "at most 10000 rows"),
        ("observations", b"[", b"[", 400, "nested"),
        ("observations", b'{"a":' * 18, b" ", 422, "nested"),
        ("observations", b"[[", b"[],", 413, "values"),
        ("retractions", b'{"a":[', b"0,", 413, "values"),
    ],
    ids=["rows", "deep batch", "deep object", "wide row", "wide document"],
)
def test_the_largest_body_is_refused_unparsed(
    client, plate, monkeypatch, route, start, unit, status, cause
):
    monkeypatch.delattr(strict_json, "loads")
    body = start + unit * (FULL_BYTES // len(unit))
    assert cause in problem(client.post(f"{plate}/{route}", content=body), status)["detail"]


def test_a_large_batch_loses_only_its_deep_row(client, plate):
    deep = json.loads("[" * 30 + "]" * 30)
    body = json.dumps([*plate_rows(1), deep]) + " " * 2**20
    reply = client.post(f"{plate}/observations", content=body)
    assert statuses(reply.json()) == ["accepted", "rejected"]


TEXTS = st.text('\\"[]{},aé', max_size=6)
VALUES = st.recursive(TEXTS, lambda x: st.lists(x) | st.dictionaries(TEXTS, x), max_leaves=5)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(VALUES, min_size=2, max_size=5), st.integers(1, 6))
def test_rows_are_counted_whatever_strings_hold_and_wherever_blocks_end(rows, block_bytes):
    body = json.dumps(rows).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(outline, "_BLOCK_BYTES", block_bytes)
        outline.check_outline(body, len(rows))
        with pytest.raises(RefusalError, match="rows"):
            outline.check_outline(body, len(rows) - 1)


def test_a_stalled_body_gets_408_and_loses_its_connection(hasty):
    with connection_to(hasty) as connection, connection.makefile("rb") as replies:
        connection.sendall(POST + b"Content-Length: 99\r\n\r\n[")
        assert replies.read().startswith(b"HTTP/1.1 408")


@pytest.mark.parametrize("start", [POST + b"Content-Length: 9999\r\n\r\n", POST + b"Endless: "])
def test_a_trickle_is_cut_off(hasty, start):
    def is_cut_off():
        try:
            connection.sendall(b" ")
        except ConnectionError:
            return True
        return select.select([connection], [], [], 0.05)[0]

    with connection_to(hasty) as connection:
        connection.sendall(start)
        wait_until(is_cut_off)


def test_a_silent_connection_is_closed_and_a_quiet_websocket_is_not(hasty):
    with hasty.websocket("/v1/stream") as websocket, connection_to(hasty) as silent:
        assert silent.recv(1) == b""
        assert websocket.ping().wait(PATIENCE_S)


def test_connections_and_websockets_beyond_their_limits_get_503(tmp_path):
    def opens_a_websocket():
        try:
            with client.websocket("/v1/stream"):
                return True
        except InvalidStatus:
            return False

    with server_thread(sqlite_url(tmp_path), max_connections=4, max_websockets=1) as client:
        assert client.get("/v1/assets").is_success
        with client.websocket("/v1/stream"), ExitStack() as held:
            with pytest.raises(InvalidStatus) as refusal:
                client.websocket("/v1/stream").close()
            response = refusal.value.response
            assert (response.status_code, response.headers["Retry-After"]) == (503, "1")
            assert b"1 WebSockets" in response.body
            for _ in range(2):
                held.enter_context(connection_to(client))
            with Client(client.base_url.port) as late:
                reply = late.get("/v1/assets")
                assert "4 connections" in problem(reply, 503)["detail"]
                assert reply.headers["retry-after"] == "1"
                assert late.get("/healthz").is_success
            assert client.get("/v1/assets").is_success
        wait_until(opens_a_websocket)
