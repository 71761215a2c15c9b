"""A database that an earlier release wrote, beside what it was sent and what it answered."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.api.checks import latest, post, statuses
from tests.exact import CRITICAL_MM, cycles_between, size_after_mm
from tests.servers import server_thread

RELEASED = Path(__file__).parents[1] / "data" / "databases"


def within(found, released):
    """What was found, without the fields that have been added since."""
    if not isinstance(released, dict):
        return found
    return {name: within(found[name], each) for name, each in released.items()}


@pytest.mark.parametrize("dump", sorted(RELEASED.glob("*.sql")), ids=lambda path: path.stem)
def test_it_opens_whole_and_goes_on(dump, tmp_path, caplog):
    then = json.loads(dump.with_suffix(".json").read_text())
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(dump.read_text())
    with server_thread(f"sqlite:///{tmp_path / 'old.db'}") as client:
        for key, status in then.get("refused_keys", {}).items():
            reply = client.get("/v1/assets/plate", headers={"Authorization": f"Bearer {key}"})
            assert reply.status_code == status
        if "admin_key" in then:
            assert client.get("/v1/assets").status_code == 401
            client.headers["Authorization"] = f"Bearer {then['admin_key']}"
        for path, document in then["definitions"].items():
            assert client.put(path, json=document).status_code == 200
        for name, sha256 in then.get("bundles", {}).items():
            assert client.get(f"/v1/bundles/{name}").json()["sha256"] == sha256
        version = latest(client, "plates")["version"]
        assert client.post("/v1/fleets/plates/histories", json=then["histories"]).is_success
        assert latest(client, "plates")["version"] == version
        assert set(statuses(post(client, "/v1/assets/plate", then["rows"]).json())) == {"duplicate"}

        for name, estimate in then["estimates"].items():
            path = f"/v1/assets/{name}"
            assert within(client.get(f"{path}/estimate").json(), estimate) == estimate
            from_state = client.get(f"{path}/rul").json()["rul_cycles"]
            assert from_state["p05"] == pytest.approx(estimate["rul_cycles"]["p05"])
            reading = {"cycles": 1200, "size_mm": size_after_mm(1200), "noise_mm": 0.2}
            rul = post(client, path, reading).json()["estimate"]["rul_cycles"]
            assert rul["p50"] == pytest.approx(cycles_between(10, CRITICAL_MM) - 1200, rel=0.2)
    assert "unreadable" not in caplog.text
