import pytest

from cracktrack.tracking.records import REPAIRS
from tests.api.checks import all_pages, expected_history, fields, post, problem, statuses
from tests.servers import PATIENCE_S, server_thread
from tests.tracking.decision_cases import plate, true_rows

WATCHED = plate(alerts={"critical": {"size_mm": 20}}, filter={"particles": 300})
OLD_LIFE = true_rows(0.3, 0.6, 0.8, source="visual")
END = OLD_LIFE[-1]["cycles"]
REPAIR = {"cycles": END, "repair": {"note": "New skin"}}
NEW_LIFE = [row | {"cycles": row["cycles"] + END} for row in true_rows(0.1, 0.2, source="visual")]


def test_a_late_repair_begins_a_new_life_and_can_be_retracted(postgres_url, path):
    def changes():
        found = all_pages(client, f"{path}/status-changes", limit=1)
        return [(each["status"], each["kind"], each["source"]) for each in found]

    def retract(**body):
        return client.post(f"{path}/retractions?wait={PATIENCE_S}", json={"kind": "repair"} | body)

    with server_thread(postgres_url) as client:
        client.put(path, json=WATCHED)
        unrepaired = post(client, path, OLD_LIFE + NEW_LIFE).json()["estimate"]
        old_history = all_pages(client, f"{path}/history")[:3]
        assert unrepaired["status"] != "ok"

        repaired = post(client, path, REPAIR).json()["estimate"]
        rows = [*OLD_LIFE, REPAIR, *NEW_LIFE]
        assert repaired == expected_history(WATCHED, rows, path)[-1]
        assert repaired["diagnosis"]["size_mm"]["p50"] == pytest.approx(
            NEW_LIFE[-1]["size_mm"], abs=0.5
        )
        assert all_pages(client, f"{path}/observations", limit=1) == rows
        history = all_pages(client, f"{path}/history", limit=1, order="desc")[::-1]
        assert history[:3] == old_history
        assert [each["repairs"] for each in history] == [0, 0, 0, 1, 1, 1]
        assert [history[3]["record"][name] for name in ("kind", "source")] == ["repair", None]
        assert changes() == [("critical", "reading", "visual"), ("ok", "repair", None)]
        for route in ("history", "observations"):
            assert REPAIRS not in client.get(f"{path}/{route}?format=csv").text

        clash = problem(post(client, path, REPAIR | {"repair": {}}), 409)
        assert "a different stored repair at" in clash["detail"]
        assert "has no repair at 5 cycles" in problem(retract(cycles=5), 404)["detail"]
        assert fields(retract(cycles=END, source="visual")) == [""]
        assert retract(cycles=END).json()["estimate"] == unrepaired | {"observations": 6}
        assert [each["record"] for each in all_pages(client, f"{path}/retractions")] == [REPAIR]
        assert statuses(post(client, path, REPAIR).json()) == ["duplicate"]
        assert ("ok", "repair", None) not in changes()
