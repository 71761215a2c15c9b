import json

import pytest

from cracktrack.bundles import save_bundle
from cracktrack.cli import serving
from cracktrack.cli.terminal import CommandError
from cracktrack.store import Database, keys
from tests.networks import plate_bundle
from tests.servers import server_thread, sqlite_url


@pytest.fixture(autouse=True)
def url(_no_settings_from_outside, tmp_path, monkeypatch):
    monkeypatch.setenv("CRACKTRACK_DATABASE", sqlite_url(tmp_path))
    return sqlite_url(tmp_path)


@pytest.fixture
def serve(cracktrack, monkeypatch):
    """It goes as far as the socket, so that no test listens beyond loopback."""

    def listen(host, _ports):
        raise CommandError(f"would listen on {host}")

    monkeypatch.setattr(serving, "listen", listen)
    return lambda *flags: cracktrack("serve", *flags).stderr


def test_keys_are_made_listed_and_revoked(cracktrack, url):
    Database.open(url).close()
    assert "has no keys" in cracktrack("keys", "list").stderr
    made = cracktrack("keys", "create", "gate", "--scope", "ingest", "--asset", "b", "--asset", "a")
    assert keys.SECRET.fullmatch(secret := made.stdout.strip())
    assert cracktrack("keys", "revoke", "gate").status == 0
    table, listed = cracktrack("keys", "list").stdout, cracktrack("keys", "list", "--json").stdout
    name, scope, *_, assets = table.splitlines()[1].split()
    assert (name, scope, assets) == ("gate", "ingest", "a,b")
    assert json.loads(listed)[0]["revoked"]
    assert secret not in table + listed + made.stderr
    assert "is taken" in cracktrack("keys", "create", "gate", "--scope", "read").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("revoke", "absent"), "no key is named 'absent'"),
        (("create", "a b", "--scope", "read"), "name: should be"),
        (("create", "a", "--scope", "read", "--asset", "p1"), "only an ingest key"),
        (("list", "--database", "keys.db"), "malformed"),
    ],
)
def test_a_fault_is_explained(cracktrack, url, arguments, cause):
    Database.open(url).close()
    outcome = cracktrack("keys", *arguments)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert cause in outcome.stderr


@pytest.mark.parametrize("arguments", [("list",), ("revoke", "gate")])
def test_a_mistyped_database_is_not_made(cracktrack, tmp_path, arguments):
    file = tmp_path / "mistyped.db"
    outcome = cracktrack("keys", *arguments, "--database", f"sqlite:///{file}")
    assert "there is no database" in outcome.stderr
    assert not file.exists()


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_beyond_loopback_the_service_needs_a_key(cracktrack, serve, host):
    assert "would listen" in serve("--host", "localhost")
    assert "cracktrack keys create" in serve("--host", host)
    assert "would listen" in serve("--host", host, "--admin-key", keys.new_secret())
    cracktrack("keys", "create", "a", "--scope", "read")
    assert "would listen" in serve("--host", host)


@pytest.mark.parametrize(
    ("flag", "value", "shown"),
    [
        ("--admin-key", "hunter2", False),
        ("--allowed-hosts", "proxy.example:80", True),
        ("--cors-origins", "https://page.example/", True),
    ],
)
def test_a_bad_access_setting_is_explained(serve, flag, value, shown):
    message = serve(flag, value)
    assert message.startswith(f"error: {flag[2:].replace('-', '_')} must be")
    assert (value in message) == shown


def test_lists_are_given_between_commas(cracktrack, monkeypatch):
    served = []
    monkeypatch.setattr(serving, "run_service", lambda settings, *_: served.append(settings))
    monkeypatch.setenv("CRACKTRACK_CORS_ORIGINS", "https://A.example, http://localhost:3000")
    cracktrack("serve", "--allowed-hosts", "a,b")
    assert served[0].allowed_hosts == ("a", "b")
    assert served[0].cors_origins == ("https://a.example", "http://localhost:3000")


def test_register_sends_its_key(cracktrack, url, tmp_path, monkeypatch):
    save_bundle(plate_bundle(), tmp_path / "plate")
    secret = cracktrack("keys", "create", "me", "--scope", "admin").stdout
    with server_thread(url) as client:
        register = ("register", tmp_path / "plate", "--url", client.base_url)
        assert "CRACKTRACK_KEY" in cracktrack(*register).stderr
        assert "not an API key" in cracktrack(*register, "--key", "é\n").stderr
        monkeypatch.setenv("CRACKTRACK_KEY", secret)
        assert cracktrack(*register).stdout.startswith("Registered plate")
