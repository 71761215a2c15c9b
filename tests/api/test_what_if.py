import pytest

from cracktrack.api.examples import SCENARIOS
from cracktrack.ingest.readings import readings_of
from cracktrack.ingest.table import parse_table
from cracktrack.tracking import parse_observation
from tests.api.checks import all_pages, fields, post, problem, statuses
from tests.assets import fuselage, model_of, panel, size_rows, uniform
from tests.euler import blocks, level

PLATE = fuselage(filter={"particles": 300})
ROWS = size_rows([300, 600], [10.7, 11.6])
NDI = {"kind": "inspection", "noise_mm": 0.5, "pod": {"a50_mm": 3, "a90_mm": 6}}


@pytest.fixture
def asset(client, path):
    client.put(path, json=PLATE)
    post(client, path, ROWS)
    return path


def what_if(client, path, future_load, query=""):
    return client.post(f"{path}/what-if{query}", json={"future_load": future_load})


def test_it_gives_the_rul_of_an_asset_with_that_future_and_changes_nothing(client, asset):
    def everything():
        return [client.get(asset + part).json() for part in ("", "/rul", "/history", "/estimate")]

    before, query = everything(), "?quantiles=0.02,0.5&at_cycles=700"
    future = blocks((9, 80, 0.1), (1, 95, 0), scale=uniform(1, 1.1))
    found = what_if(client, asset, future, query).json()
    assert everything() == before
    assert found["rul_cycles"]["p50"] < 0.9 * before[1]["rul_cycles"]["p50"]

    # A harsher future leaves the grid of sizes as it was, and so the particles too.
    client.put(f"{asset}?replace=true", json={**PLATE, "future_load": future})
    assert client.get(f"{asset}/rul{query}&wait=60").json() == found


def test_a_load_too_gentle_for_the_grid_of_sizes_is_flagged(client, asset):
    for peak_mpa, is_flagged in ((30, False), (10, True)):
        warnings = what_if(client, asset, level(peak_mpa, 0)).json()["warnings"]
        assert ("load_too_gentle" in [each["code"] for each in warnings]) == is_flagged


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "future_load"),
        ({"future_load": level(80, 0), "failure": {}}, "failure"),
        ({"future_load": {"max_force_n": 80}}, "future_load.max_force_n"),
        ({"future_load": level(8e7, 0)}, "future_load"),
    ],
)
def test_a_bad_scenario_is_refused_by_name(client, asset, body, field):
    assert fields(client.post(f"{asset}/what-if", json=body)) == [field]


def test_an_unknown_asset_is_not_found(client, path):
    problem(what_if(client, path, level(80, 0)), 404)


def test_an_export_with_every_kind_of_record_reads_back_as_it_was_sent(client, path):
    definition = panel(sources={"ndi": NDI}, filter={"particles": 100})
    long_series = {"from_cycles": 20, "force_n": [0.1, 30000.123456789] * 8000}
    rows = [
        {"source": "fbg", "cycles": 0, "microstrain": {"S01": 530.0}, "baseline": True},
        {"source": "ndi", "cycles": 10, "found": False},
        {"source": "fbg", "cycles": 20, "microstrain": {"S01": 531.0}, "temperature_c": -3.5},
        {"cycles": 8020, "series": long_series},
        {"source": "ndi", "cycles": 8020, "found": True},
        {"cycles": 8020, "repair": {}},
        {"cycles": 8030, "load": blocks((9, 50, 0.1), (1, 60, -1), repeats_every_cycles=2)},
        {"cycles": 8040, "repair": {"size_mm": uniform(5, 9), "note": 'A "new", doubler'}},
        {"source": "ndi", "cycles": 8050, "size_mm": 7.0},
    ]
    client.put(path, json=definition)
    assert set(statuses(post(client, path, rows).json())) == {"accepted"}
    assert all_pages(client, f"{path}/observations") == rows

    model, table = model_of(definition), client.get(f"{path}/observations?format=csv").text
    read = [each.observation for each in readings_of(model, parse_table(table, "a.csv")).entries]
    sent = [parse_observation(model, row) for row in rows]
    assert all(one.repeats(other) for one, other in zip(read, sent, strict=True))
    for example in SCENARIOS.values():
        assert client.post(f"{path}/what-if", json=example["value"]).status_code == 200
