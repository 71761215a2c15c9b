"""Host, Origin and CORS."""

import socket

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from cracktrack.api import Settings
from cracktrack.api.access.locality import check_local
from cracktrack.api.problems import RefusalError
from cracktrack.store import keys
from tests.api.checks import problem
from tests.servers import PATIENCE_S, Client, server_thread, sqlite_url

PAGE = "https://page.example"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    url = sqlite_url(tmp_path_factory.mktemp("origins"))
    with server_thread(url, allowed_hosts=("proxy.example",), cors_origins=(PAGE, "*")) as running:
        yield running


def handshake_status(client, host, origin):
    """The URL gives only the Host header, as the socket is already connected."""
    with socket.create_connection(("127.0.0.1", client.base_url.port), PATIENCE_S) as connection:
        try:
            with connect(f"ws://{host}/v1/stream", sock=connection, origin=origin, proxy=None):
                return 101
        except InvalidStatus as refusal:
            return refusal.response.status_code


@pytest.mark.parametrize(
    ("host", "origin", "fault"),
    [
        ("localhost:8000", None, None),
        ("LOCALHOST", None, None),
        ("[::1]:8000", "http://[::1]:8000", None),
        ("127.0.0.1:8000", "http://127.0.0.1:8000", None),
        ("proxy.example", "https://proxy.example", None),
        ("127.0.0.1:8000", "https://proxy.example", None),
        ("localhost:8000", PAGE, None),
        ("foreign.example:8000", None, "Host"),
        ("foreign.example", "http://foreign.example", "Host"),
        ("localhost.foreign.example", None, "Host"),
        ("127.0.0.1.foreign.example", None, "Host"),
        ("localhost:8000", "http://foreign.example", "Origin"),
        ("localhost:8000", "http://localhost:3000", "Origin"),
        ("localhost:8000", "null", "Origin"),
    ],
)
def test_without_keys_only_local_callers_are_answered(client, host, origin, fault):
    reply = client.get(
        "/v1/assets", headers={"Host": host} | ({"Origin": origin} if origin else {})
    )
    if fault:
        assert fault in problem(reply, 403)["detail"]
    else:
        assert reply.status_code == 200
    assert handshake_status(client, host, origin) == (403 if fault else 101)


def test_without_keys_another_server_cannot_offer_it_to_a_network():
    headers = {b"host": b"localhost"}
    for address in ("::ffff:127.0.0.1", "/run/cracktrack.sock"):
        check_local({"server": (address, None)}, headers, Settings())
    with pytest.raises(RefusalError, match="loopback only"):
        check_local({"server": ("192.0.2.1", 8000)}, headers, Settings())


def test_cors_lets_a_named_page_send_its_key_and_read_a_refusal(tmp_path):
    asking = {
        "Access-Control-Request-Method": "PUT",
        "Access-Control-Request-Headers": "authorization,content-type",
    }
    with (
        server_thread(
            sqlite_url(tmp_path), admin_key=keys.new_secret(), cors_origins=(PAGE,)
        ) as own,
        Client(own.base_url.port) as browser,
    ):
        preflight = browser.options("/v1/assets/a", headers=asking | {"Origin": PAGE})
        refusal = browser.get("/v1/assets", headers={"Origin": PAGE})
        foreign = own.get("/v1/assets", headers={"Origin": "https://foreign.example"})
    assert (preflight.status_code, refusal.status_code) == (200, 401)
    for reply in (preflight, refusal):
        assert reply.headers["access-control-allow-origin"] == PAGE
    assert "access-control-allow-origin" not in foreign.headers
