from datetime import UTC, datetime

import pytest

from tests.api.checks import all_pages, expected_history, fields, post, problem, statuses
from tests.monitor.cases import PANEL, PLATE, plate_rows
from tests.servers import PATIENCE_S

ROWS = plate_rows(8)
LOAD = {"cycles": 300, "load": {"max_stress_mpa": 90, "ratio": 0}}


def retract(client, path, **body):
    return client.post(f"{path}/retractions?wait={PATIENCE_S}", json=body)


def test_retracted_records_leave_the_estimate_and_the_export_and_stay_on_file(client, path):
    client.put(path, json=PLATE)
    named = ROWS[3] | {"id": "7", "size_mm": ROWS[3]["size_mm"] + 1}
    post(client, path, [*ROWS, LOAD, named])
    began = datetime.now(UTC)
    retract(client, path, kind="load", cycles=300)
    retract(client, path, id=7, reason="<b>Panel 12</b>, not 21")
    reply = retract(client, path, cycles=ROWS[-1]["cycles"])
    assert (reply.status_code, statuses(reply.json())) == (200, ["accepted"])
    assert reply.json()["estimate"] == expected_history(PLATE, ROWS[:-1], path)[-1] | {
        "observations": 10
    }
    assert all_pages(client, f"{path}/observations") == ROWS[:-1]
    history = all_pages(client, f"{path}/history")
    assert [each["record"]["flag"] for each in history].count("retracted") == 3

    assert statuses(post(client, path, [LOAD, named | {"size_mm": 12}]).json()) == [
        "duplicate",
        "accepted",
    ]
    assert fields(retract(client, path, id=7), 409) == ["correction"]
    on_file = all_pages(client, f"{path}/retractions", limit=2)
    assert all(began <= datetime.fromisoformat(each.pop("time")) for each in on_file)
    assert on_file == [
        {"record": LOAD, "corrected": False},
        {"record": named, "corrected": True, "reason": "<b>Panel 12</b>, not 21"},
        {"record": ROWS[-1], "corrected": False},
    ]


def test_an_analysis_leaves_a_retracted_record_out(client, path):
    client.put(path, json=PLATE)
    post(client, path, ROWS)
    retract(client, path, cycles=ROWS[2]["cycles"])
    settings = {"method": "least_squares", "monte_carlo_runs": 0}
    reply = client.post(f"{path}/analyses", json=settings).json()
    assert [reply[name] for name in ("used", "set_aside", "pending")] == [7, 0, 0]


def test_it_is_stored_even_if_the_budget_runs_out(client, path, gate):
    client.put(path, json=PLATE)
    client.post(f"{path}/observations?wait=0", json=ROWS)
    reply = client.post(f"{path}/retractions?wait=0", json={"cycles": ROWS[1]["cycles"]})
    assert (reply.status_code, reply.json()["estimate"]["pending"]) == (202, 9)
    gate.set()
    found = client.get(f"{path}/estimate?wait={PATIENCE_S}").json()
    expected = expected_history(PLATE, [ROWS[0], *ROWS[2:]], path)[-1]
    assert found == expected | {"observations": 8}


def test_a_correction_cannot_move_a_named_record_to_another_count(client, path):
    client.put(path, json=PLATE)
    post(client, path, ROWS[0] | {"id": "x"})
    assert "has an id" in problem(retract(client, path, cycles=ROWS[0]["cycles"]), 404)["detail"]
    retract(client, path, id="x")
    assert fields(post(client, path, ROWS[1] | {"id": "x"}), 409) == ["id"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"source": "fbg"}, ""),
        ({"source": "fbg", "cycles": 1, "id": "x"}, ""),
        ({"kind": "load", "source": "fbg", "cycles": 1}, ""),
        ({"cycles": 1}, "source"),
        ({"source": "fbg", "cycles": 1, "reason": "a\0b"}, "reason"),
    ],
)
def test_a_request_that_names_no_one_record_is_refused(client, path, body, field):
    client.put(path, json=PANEL)
    assert fields(retract(client, path, **body)) == [field]


def test_an_unknown_asset(client, path):
    problem(retract(client, path, cycles=1), 404)
    problem(client.get(f"{path}/retractions"), 404)
