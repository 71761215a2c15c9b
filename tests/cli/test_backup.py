import pytest

from tests.api.checks import post
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import server_thread, sqlite_url

COUNTS = "1 asset, 3 records and 0 fleets"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_a_running_service_is_backed_up_and_restored(cracktrack, tmp_path, monkeypatch):
    with server_thread(sqlite_url(tmp_path)) as client:
        client.put("/v1/assets/a", json=PLATE)
        estimate = post(client, "/v1/assets/a", plate_rows(3)).json()["estimate"]
        assert cracktrack("backup", "b.db") == (0, f"Backed up {COUNTS} to b.db\n", "")
        live = cracktrack("restore", "cracktrack.db", "--database", "sqlite:///direct.db")
        assert live.stdout == f"Restored {COUNTS} from cracktrack.db\n"
        assert "no checksum" in live.stderr

    assert "not empty" in cracktrack("restore", "b.db").stderr
    monkeypatch.setenv("CRACKTRACK_DATABASE", "sqlite:///new.db")
    assert cracktrack("restore", "b.db") == (0, f"Restored {COUNTS} from b.db\n", "")
    with server_thread("sqlite:///new.db") as client:
        assert client.get("/v1/assets/a/estimate").json() == estimate


@pytest.mark.parametrize(
    ("command", "url", "cause"),
    [
        ("backup", "sqlite:///absent.db", "no such database"),
        ("backup", "cracktrack.db", "malformed"),
        ("backup", "postgresql://me:secret@/name?host={folder}", "cannot back up"),
        ("restore", "postgresql://me:secret@/name?host={folder}", "No such file"),
        ("restore", "mysql://me:secret@/name", "not supported"),
    ],
)
def test_a_failure_is_one_line_with_no_password(cracktrack, tmp_path, command, url, cause):
    outcome = cracktrack(command, "b.db", "--database", url.format(folder=tmp_path))
    (line,) = outcome.stderr.splitlines()
    assert (outcome.status, outcome.stdout) == (1, "")
    assert line.startswith("error: ")
    assert cause in line
    assert "secret" not in line
    assert not list(tmp_path.iterdir())
