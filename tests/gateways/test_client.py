"""The client, against the real service and against a stand-in that fails as proxies do."""

import gzip
import json
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.client import (
    Client,
    ClientError,
    Estimate,
    RefusedError,
    SpoolError,
    UnavailableError,
    retrying,
)
from tests.assets import fuselage, size_rows
from tests.servers import server_thread, sqlite_url

PLATE = fuselage(filter={"particles": 100})
ROWS = size_rows(range(1, 8), [10] * 7)
NOW = 1767225600


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with server_thread(sqlite_url(tmp_path_factory.mktemp("client")), max_rows=3) as running:
        yield str(running.base_url)


@pytest.fixture
def sleeps(monkeypatch):
    """The client's clock moves only when it sleeps."""
    slept = []
    clock = SimpleNamespace(monotonic=lambda: sum(slept), time=lambda: NOW, sleep=slept.append)
    monkeypatch.setattr(retrying, "time", clock)
    return slept


@contextmanager
def stand_in(*failures):
    """It fails in these ways in turn, and then accepts all. None hangs up without a reply."""
    script, bodies = list(failures), []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            packed = self.rfile.read(int(self.headers["content-length"]))
            bodies.append(json.loads(gzip.decompress(packed)))
            ack = {"results": [{"status": "accepted"}] * len(bodies[-1]), "estimate": {}}
            if answer := script.pop(0) if script else (200, {}, json.dumps(ack)):
                status, headers, text = answer
                self.send_response_only(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(text.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", bodies
        finally:
            server.shutdown()


def test_it_loads_no_heavy_library():
    code = "import sys, cracktrack.client; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "httpx" in loaded
    assert not loaded & {"numpy", "pydantic", "fastapi", "sqlalchemy"}


def test_its_estimate_has_the_fields_of_the_service():
    assert Estimate.__annotations__.keys() == tracking.Estimate.model_fields.keys()


def test_records_go_in_parts_that_the_service_takes_and_each_is_accounted_for(url):
    native = {"cycles": np.int64(9), "size_mm": np.float32(10), "time": datetime.now(UTC)}
    with Client(url) as client:
        assert client.define("a", PLATE)["filter"]["seed"] == 0
        client.send("a", ROWS[0])
        receipt = client.send("a", [*ROWS, {"cycles": 8, "size_mm": np.nan}, native], wait_s=60)
        assert (receipt.accepted, receipt.duplicates, receipt.waiting) == (7, 1, 0)
        assert [each.record for each in receipt.rejected] == [{"cycles": 8, "size_mm": None}]
        assert receipt.estimate == client.estimate("a")
        assert receipt.estimate["observations"] == 8


def test_it_backs_off_and_waits_as_long_as_it_is_asked_to(sleeps):
    failures = (
        None,
        (502, {}, "<html>"),
        (200, {}, "<html>Sign in"),
        (200, {}, '{"results": [], "estimate": {}}'),
        (429, {"Retry-After": "20"}, ""),
        (503, {"Retry-After": formatdate(NOW + 100, usegmt=True)}, ""),
    )
    with stand_in(*failures) as (url, bodies), Client(url, patience_s=200) as client:
        assert client.send("a", ROWS).accepted == len(ROWS)
    assert bodies == [ROWS] * 7
    beyond, pauses = np.subtract(sleeps[1:], [0, 0, 0, 0, 20, 100]), 0.25 * 2 ** np.arange(6)
    assert np.all((pauses / 2 <= beyond) & (beyond <= pauses))


def test_without_a_spool_it_gives_up_aloud(sleeps):
    busy = 503, {"Retry-After": "61"}, '{"detail": "overloaded"}'
    gives_up = pytest.raises(UnavailableError, match="503: overloaded")
    with stand_in(busy) as (url, _), Client(url) as client, gives_up:
        client.send("a", ROWS)


def test_a_spool_outlasts_an_outage_and_its_client(url, tmp_path, sleeps):
    with stand_in(None) as (away, bodies), Client(away, spool=tmp_path / "spool") as client:
        receipts = [client.send("b", row) for row in [*ROWS, {"cycles": 8}]]
    assert [each.waiting for each in receipts] == list(range(1, 9))
    assert (len(bodies), sum(sleeps)) == (1, 0)  # it neither hammers the service nor waits for it
    with Client(url, spool=tmp_path / "spool") as client:
        client.define("b", PLATE)
        assert (client.flush().accepted, client.flush().accepted) == (7, 0)
    with closing(sqlite3.connect(tmp_path / "spool")) as spool:
        kept = spool.execute("SELECT record, reason FROM rejected").fetchall()
    assert kept == [('{"cycles":8}', "size_mm: is required")]


def test_a_refusal_keeps_the_records_and_holds_up_no_other_asset(url, tmp_path):
    with Client(url, spool=tmp_path / "spool") as client:
        for asset in ("c", "d"):
            with pytest.raises(RefusedError, match="404: there is no asset"):
                client.send(asset, ROWS)
        client.define("d", PLATE)
        with pytest.raises(RefusedError, match="'c'"):
            client.flush()
        assert client.estimate("d", wait_s=60)["observations"] == 7
        client.define("c", PLATE)
        assert client.flush().accepted == 7


def test_a_file_that_is_no_spool_of_this_release_is_left_alone(url, tmp_path):
    Client(url, spool=tmp_path / "newer").close()
    for name, statement in (("newer", "PRAGMA user_version = 2"), ("other", "CREATE TABLE t (x)")):
        with closing(sqlite3.connect(tmp_path / name)) as database:
            database.execute(statement)
    (tmp_path / "text").write_text("cycles,size_mm\n" * 20)
    for name, complaint in (
        ("newer", "format 2"),
        ("other", "not a spool"),
        ("text", "not a data"),
    ):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(SpoolError, match=complaint):
            Client(url, spool=tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


def test_mistakes_are_named_before_anything_is_sent(url):
    with pytest.raises(ClientError, match="must be http"):
        Client("127.0.0.1:8000")
    with pytest.raises(ClientError, match="not an API key"):
        Client(url, key="ctk_a\nb")
    with Client(url) as client, pytest.raises(ClientError, match="no asset's id"):
        client.send("../keys", ROWS)
