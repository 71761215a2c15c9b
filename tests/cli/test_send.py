import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from cracktrack.api import Settings
from cracktrack.bundles import save_bundle
from cracktrack.bundles.archives import archive_of
from cracktrack.cli import serving
from cracktrack.store import keys
from tests.api.checks import all_pages
from tests.assets import EXAMPLES, fuselage
from tests.networks import plate_asset, plate_bundle
from tests.servers import PATIENCE_S, Client, free_port, server_thread, sqlite_url, wait_until

PLATE = fuselage(filter={"particles": 100})
READINGS = EXAMPLES / "fuselage-simulated.csv"


@pytest.fixture(autouse=True)
def _own_state(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def client(tmp_path):
    with server_thread(sqlite_url(tmp_path)) as running:
        running.put("/v1/assets/a", json=PLATE).raise_for_status()
        yield running


def lines(counts):
    return "".join(json.dumps({"cycles": count, "size_mm": 10}) + "\n" for count in counts)


def counts(client):
    return [each["cycles"] for each in all_pages(client, "/v1/assets/a/observations")]


@pytest.mark.slow
def test_a_file_gives_the_estimate_of_a_replay_and_can_be_sent_twice(cracktrack, client, tmp_path):
    first, again = (cracktrack("send", "a", READINGS, "--url", client.base_url) for _ in range(2))
    assert (first.status, first.stdout) == (0, "18 accepted, 0 duplicate, 0 rejected, 0 waiting\n")
    assert (again.status, again.stdout) == (0, "0 accepted, 18 duplicate, 0 rejected, 0 waiting\n")
    (tmp_path / "a.json").write_text(json.dumps(PLATE))
    replayed = json.loads(cracktrack("replay", tmp_path / "a.json", READINGS, "--json").stdout)
    assert client.get("/v1/assets/a/estimate?wait=60").json() == replayed


def test_bad_rows_and_files_are_named_and_the_rest_is_sent(
    cracktrack, client, tmp_path, monkeypatch
):
    (tmp_path / "rows.csv").write_text("cycles,size_mm\n1,10\n2,wide\n3,10\n")
    (tmp_path / "input").write_text(f'{lines([4])}\n{{oops\n{{"cycles": 1, "size_mm": 11}}')
    with (tmp_path / "input").open() as piped:
        monkeypatch.setattr(sys, "stdin", piped)
        files = tmp_path / "absent.csv", tmp_path / "rows.csv", "-"
        outcome = cracktrack("send", "a", *files, "--url", client.base_url)
    assert (outcome.status, counts(client)) == (1, [1, 3, 4])
    for told in ("absent.csv", "rows.csv, line 3", "line 3: not valid", "line 4: rejected: cycles"):
        assert told in outcome.stderr


def test_an_option_that_standard_input_would_not_heed_is_refused(cracktrack, client):
    outcome = cracktrack("send", "a", "--length-unit", "in", "--url", client.base_url)
    assert (outcome.status, "standard input" in outcome.stderr) == (1, True)


def test_files_wait_in_the_spool_while_the_service_is_away(cracktrack, client, tmp_path):
    for name, text in (("first.jsonl", lines([1])), ("second.jsonl", lines([2, 3]))):
        (tmp_path / name).write_text(text)
    up = "--url", client.base_url, "--spool", tmp_path / "spool"
    away = "--url", f"http://127.0.0.1:{free_port()}", "--patience-s", 0, *up[2:]
    unread = cracktrack("send", "a", tmp_path / "first.jsonl", *away)
    assert (unread.status, "--definition" in unread.stderr) == (1, True)
    assert cracktrack("send", "a", tmp_path / "first.jsonl", *up).status == 0
    spooled = cracktrack("send", "a", tmp_path / "second.jsonl", *away)
    assert (spooled.status, spooled.stdout.endswith("2 waiting\n")) == (75, True)
    assert cracktrack("send", *up[:2]).stdout.startswith("0 accepted")  # from another spool
    assert (cracktrack("send", *up).status, counts(client)) == (0, [1, 2, 3])


@pytest.mark.slow
def test_a_bundle_comes_from_the_service_or_from_beside_the_definition(cracktrack, tmp_path):
    (frames := tmp_path / "frames.csv").write_text("cycles,A,B\n0,930,790\n")
    (tmp_path / "asset.json").write_text(json.dumps(plate_asset()))
    save_bundle(plate_bundle(), tmp_path / "plate")
    with server_thread(sqlite_url(tmp_path), admin_key=(admin := keys.new_secret())) as client:
        client.put("/v1/bundles/plate", content=archive_of(plate_bundle().files)).raise_for_status()
        client.put("/v1/assets/a", json=plate_asset()).raise_for_status()
        ingest = client.post("/v1/keys", json={"name": "g", "scope": "ingest"}).json()["key"]

        def send(*flags):
            return cracktrack("send", "a", frames, "--url", client.base_url, *flags)

        assert "401: this needs an API key" in send().stderr
        assert "--definition" in send("--key", ingest).stderr
        assert "1 accepted" in send("--key", ingest, "--definition", tmp_path / "asset.json").stdout
        assert "1 duplicate" in send("--key", admin).stdout


@pytest.mark.slow
def test_a_stream_survives_an_outage_and_its_own_death(tmp_path):
    with server_thread(sqlite_url(tmp_path)) as before:
        before.put("/v1/assets/a", json=PLATE).raise_for_status()
    port, spool = free_port(), tmp_path / "spool"
    flags = "--url", f"http://127.0.0.1:{port}", "--spool", spool
    command = [sys.executable, "-m", "cracktrack", "send", "a", *flags]

    def waiting():
        with closing(sqlite3.connect(spool, timeout=PATIENCE_S)) as database:
            is_made = database.execute("PRAGMA user_version").fetchone()[0]
            return is_made and database.execute("SELECT count(*) FROM waiting").fetchone()[0]

    def feed(process, counts):
        process.stdin.write(lines(counts).encode())
        process.stdin.flush()

    with subprocess.Popen(command, stdin=subprocess.PIPE) as killed:
        feed(killed, range(50))
        wait_until(lambda: waiting() == 50)
        killed.kill()
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        feed(process, range(50, 80))
        wait_until(lambda: waiting() == 80)
        with (
            serving.listen("127.0.0.1", [port]) as listener,
            serving.service_on_a_thread(Settings(database=sqlite_url(tmp_path)), listener),
            Client(port) as back,
        ):
            wait_until(lambda: not waiting())  # with no new line to prompt it
            feed(process, range(80, 90))
            process.stdin.close()
            assert (process.wait(PATIENCE_S), counts(back)) == (0, list(range(90)))


def test_the_mqtt_variables_reach_the_service(cracktrack, monkeypatch):
    served = []
    monkeypatch.setattr(serving, "run_service", lambda settings, *_: served.append(settings.mqtt))
    given = {"url": "mqtts://127.0.0.1", "username": "u", "password": "p\n", "group": "g"}
    for name, value in given.items():
        monkeypatch.setenv(f"CRACKTRACK_MQTT_{name.upper()}", value)
    cracktrack("serve", "--mqtt-client-id", "one")
    (mqtt,) = served
    assert (mqtt.address, mqtt.credentials) == (("127.0.0.1", 8883), ("u", "p"))
    assert (mqtt.client_id, mqtt.group) == ("one", "g")
    assert "mqtt_url must be" in cracktrack("serve", "--mqtt-url", "broker").stderr
