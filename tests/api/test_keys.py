"""Keys and scopes, on every route and WebSocket."""

import json
import re
import socket
import uuid
from contextlib import closing, contextmanager

import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import Engine, delete, event
from websockets.exceptions import ConnectionClosed, InvalidStatus

from cracktrack.api import Settings, create_app
from cracktrack.api.access import issuing, keyring
from cracktrack.api.access.issuing import KeyRequest
from cracktrack.api.access.scopes import scopes_of
from cracktrack.store import Database, keys, tables
from tests.api.checks import all_pages, fields, post, problem, receive, statuses
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import PATIENCE_S, Client, server_thread, sqlite_url, wait_until

ADMIN = keys.new_secret()
OPEN = {"/", "/docs", "/docs/oauth2-redirect", "/openapi.json", "/healthz", "/readyz", "/v1/access"}
ASSET = "/v1/assets/{id}"
INGEST = {
    *(("GET", ASSET), ("GET", f"{ASSET}/estimate"), ("WS", f"{ASSET}/stream")),
    *(("POST", f"{ASSET}/observations"), ("POST", f"{ASSET}/retractions")),
    ("POST", "/v1/telegraf"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("keys")


@pytest.fixture(scope="module")
def client(folder):
    with server_thread(sqlite_url(folder), admin_key=ADMIN) as running:
        yield running


@pytest.fixture(scope="module")
def routes(folder):
    app = create_app(Settings(database=sqlite_url(folder)))
    app.state.service.monitor.database.close()
    found = iter_route_contexts(app.routes)
    return [(method, route.path) for route in found for method in route.methods or ["WS"]]


def new_key(client, scope, **more):
    asked = {"name": uuid.uuid4().hex, "scope": scope, **more}
    return client.post("/v1/keys", json=asked).raise_for_status().json()


def holder(client, key):
    return Client(client.base_url.port, key)


def status_of(client, method, path):
    if method != "WS":
        return client.request(method, path).status_code
    try:
        with client.websocket(path):
            return 101
    except InvalidStatus as refusal:
        return refusal.response.status_code


def let_in(client, key, routes, refusal, name="absent"):
    with holder(client, key) as caller:
        return {
            (method, path)
            for method, path in routes
            if status_of(caller, method, re.sub("{.*?}", name, path)) != refusal
        }


def close_code(websocket):
    with pytest.raises(ConnectionClosed) as closed:
        receive(websocket, "none is of this kind")
    return closed.value.rcvd.code


@pytest.mark.slow
def test_every_route_has_its_scope(client, routes):
    def allowed(scope, name="absent", **more):
        return let_in(client, new_key(client, scope, **more)["key"], routes, 403, name)

    free = {route for route in routes if route[1] in OPEN}
    looks = {(method, path) for method, path in routes if method in ("GET", "WS")}
    asks = {("POST", f"{ASSET}/what-if"), ("POST", f"{ASSET}/analyses")}
    assert {("WS", "/v1/stream"), ("GET", "/metrics")} < looks
    assert let_in(client, None, routes, 401) == free
    assert let_in(client, keys.new_secret(), routes, 401) == free
    assert allowed("read") == free | asks | looks - {("GET", "/v1/keys")}
    assert allowed("ingest") == allowed("ingest", "mine", assets=["mine"]) == free | INGEST
    assert allowed("ingest", "other", assets=["mine"]) == free | {("POST", "/v1/telegraf")}
    assert allowed("admin") == set(routes)
    assert scopes_of("a_route_of_tomorrow") == ("admin",)


def test_a_limited_key_sends_to_its_asset_and_learns_of_no_other(client, plate):
    client.put("/v1/assets/other", json=PLATE)
    key = new_key(client, "ingest", assets=[plate.rpartition("/")[2]])["key"]
    first, second = plate_rows(2)
    with holder(client, key) as gateway:
        assert statuses(post(gateway, plate, first).json()) == ["accepted"]
        with gateway.websocket(f"{plate}/stream") as websocket:
            websocket.send(json.dumps(second))
            assert statuses(receive(websocket, "ack")) == ["accepted"]
        there, absent = (post(gateway, f"/v1/assets/{each}", first) for each in ("other", "absent"))
        assert problem(there, 403) == problem(absent, 403)
        assert gateway.get(f"{plate}%2F..%2Fother/estimate").status_code == 404
        assert gateway.put(f"{plate}/estimate").headers["allow"] == "GET"


def test_a_read_key_listens_to_a_stream_and_cannot_send(client, plate):
    first, second = plate_rows(2)
    with (
        holder(client, new_key(client, "read")["key"]) as reader,
        reader.websocket(f"{plate}/stream") as websocket,
    ):
        websocket.send(json.dumps(first))
        assert receive(websocket)["error"]["status"] == 403
        post(client, plate, second)
        assert receive(websocket, "estimate")["estimate"]["observations"] == 1


def test_a_refusal_is_a_problem_that_comes_before_the_body(client):
    with holder(client, None) as stranger:
        reply = stranger.get("/v1/assets", params={"key": ADMIN, "access_token": ADMIN})
    problem(reply, 401)
    assert reply.headers["www-authenticate"].startswith("Bearer")
    with socket.create_connection(("127.0.0.1", client.base_url.port), PATIENCE_S) as connection:
        headers = b"Host: a\r\nContent-Length: 99\r\nExpect: 100-continue\r\n\r\n"
        connection.sendall(b"PUT /v1/assets/a HTTP/1.1\r\n" + headers)
        assert connection.recv(12) == b"HTTP/1.1 401"


def test_a_browser_gives_its_key_as_a_subprotocol(client):
    with holder(client, None) as browser:
        with browser.websocket("/v1/stream", subprotocols=["bearer", ADMIN]) as websocket:
            assert websocket.subprotocol == "bearer"
        for offered in (["bearer"], ["bearer", keys.new_secret()], [ADMIN]):
            with pytest.raises(InvalidStatus, match="401"):
                browser.websocket("/v1/stream", subprotocols=offered).close()


def test_a_key_is_shown_once_and_stored_as_a_hash(client, folder):
    reply = client.post("/v1/keys", json={"name": "once", "scope": "ingest", "assets": ["b", "a"]})
    made = reply.json()
    assert (reply.status_code, reply.headers["cache-control"]) == (201, "no-store")
    secret = made.pop("key")
    assert made in all_pages(client, "/v1/keys", limit=1)
    assert made["assets"] == ["a", "b"]
    stored = b"".join(file.read_bytes() for file in folder.iterdir() if "shm" not in file.name)
    assert keys.hash_of(secret).encode() in stored
    assert secret.encode() not in stored
    problem(client.post("/v1/keys", json={"name": "once", "scope": "read"}), 409)
    problem(client.delete("/v1/keys/never"), 404)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"scope": "root"}, "scope"),
        ({"name": "a b"}, "name"),
        ({"assets": []}, "assets"),
        ({"scope": "admin", "assets": ["a"]}, "assets"),
    ],
)
def test_a_bad_key_is_refused_by_field(client, change, field):
    assert fields(client.post("/v1/keys", json={"name": "a", "scope": "ingest"} | change)) == [
        field
    ]


def test_revoking_a_key_closes_its_sockets_and_no_others(client, plate):
    key = new_key(client, "ingest")
    with (
        holder(client, key["key"]) as gateway,
        gateway.websocket(f"{plate}/stream") as revoked,
        client.websocket(f"{plate}/stream") as kept,
    ):
        assert client.delete(f"/v1/keys/{key['name']}").status_code == 204
        problem(gateway.get(plate), 401)
        assert close_code(revoked) == 4401
        kept.send(json.dumps(plate_rows(1)))
        assert statuses(receive(kept, "ack")) == ["accepted"]


def test_a_body_that_is_held_back_does_not_outlive_its_key(client):
    key, body = new_key(client, "admin"), '{"name": "heir", "scope": "admin"}'
    headers = f"Authorization: Bearer {key['key']}\r\nContent-Length: {len(body)}\r\n"
    request = f"POST /v1/keys HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\n{headers}\r\n"
    with (
        socket.create_connection(("127.0.0.1", client.base_url.port), PATIENCE_S) as connection,
        connection.makefile("rb") as replies,
    ):
        connection.sendall(request.encode())
        assert replies.readline() + replies.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.delete(f"/v1/keys/{key['name']}").raise_for_status()
        connection.sendall(body.encode())
        assert replies.readline().startswith(b"HTTP/1.1 401")


@contextmanager
def statements():
    seen = []

    def note(_connection, _cursor, statement, *_):
        seen.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    try:
        yield seen
    finally:
        event.remove(Engine, "before_cursor_execute", note)


def test_checking_a_key_costs_no_query(client):
    with statements() as seen:
        client.get("/v1/assets").raise_for_status()
    assert any("FROM assets" in each for each in seen)
    assert not any("api_keys.sha256" in each for each in seen)


def test_a_running_service_follows_its_database_and_never_opens_again(database_url, monkeypatch):
    monkeypatch.setattr(keyring, "_POLL_S", 0.02)
    with server_thread(database_url) as client, closing(Database.open(database_url)) as database:
        with client.websocket("/v1/stream") as keyless:
            key = issuing.issue(database, KeyRequest(name="only", scope="read")).key
            assert close_code(keyless) == 4401
        problem(client.get("/v1/assets"), 401)
        with holder(client, key) as reader, reader.websocket("/v1/stream") as websocket:
            issuing.revoke(database, "only")
            assert close_code(websocket) == 4401
            problem(reader.get("/v1/assets"), 401)

        with holder(client, issuing.issue(database, KeyRequest(name="b", scope="read")).key) as b:
            wait_until(lambda: b.get("/v1/assets").is_success)
            with database.write() as connection:
                connection.execute(delete(tables.api_keys))
            wait_until(lambda: b.get("/v1/assets").status_code == 401)
        problem(client.get("/v1/assets"), 401)
        assert keyring.Keyring(database).are_required  # as after a restart


def test_a_given_admin_key_is_stored_once_and_stays_revoked(database):
    issuing.adopt_admin_key(database, ADMIN)
    issuing.revoke(database, keyring.Keyring(database).find(ADMIN).name)
    issuing.adopt_admin_key(database, ADMIN)
    assert keyring.Keyring(database).find(ADMIN) is None


def test_the_openapi_document_names_the_scheme_and_each_scope(client):
    document = client.get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["key"]["scheme"] == "bearer"
    assert document["paths"]["/healthz"]["get"]["security"] == []
    posting = document["paths"][f"{ASSET}/observations"]["post"]
    assert posting["security"] == [{"key": ["ingest"]}, {"key": ["admin"]}]
    assert {"401", "403", "408"} < set(posting["responses"])


def test_with_keys_any_host_will_do(client):
    assert client.get("/v1/assets", headers={"Host": "cracks.example.com"}).is_success
