import json
from pathlib import Path

import pytest

from cracktrack.cli.learn import run_learn
from cracktrack.ingest.files import NO_OPTIONS
from tests.cli.straps import HISTORIES, READINGS, TEMPLATE, long_table, readings_table
from tests.servers import server_thread, sqlite_url

MEMBER = {"fleet": "straps"}
TOTAL_LENGTH = {"camera": {"kind": "crack_size", "noise_mm": 0.4, "measures": "2a"}}


@pytest.fixture(scope="module")
def fleets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleets")
    (folder / "template.json").write_text(json.dumps(TEMPLATE))
    held = {
        "all": HISTORIES,
        "without-a": {name: HISTORIES[name] for name in "BC"},
        "only-a": {"A": HISTORIES["A"]},
        "coarse": {"A": HISTORIES["A"], "D": [*HISTORIES["A"][:3], (108_000, 25)]},
    }
    for name, histories in held.items():
        (folder / "lab.csv").write_text(long_table(histories))
        inputs = folder / "template.json", [folder / "lab.csv"], NO_OPTIONS
        run_learn(*inputs, folder / f"{name}.json", as_json=True)
    return folder


@pytest.fixture
def replay(cracktrack, fleets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, asset=MEMBER, readings=READINGS, fleet="all"):
        Path("test.json").write_text(json.dumps(asset))
        Path("a.csv").write_text(readings_table(readings))
        flags += ("--fleet", fleets / f"{fleet}.json") if fleet else ()
        return cracktrack("replay", "test.json", "a.csv", "--json", *flags)

    return run


@pytest.mark.slow
def test_the_estimates_are_the_services(replay, tmp_path):
    cases = {
        "new": (MEMBER, READINGS),
        "A": (MEMBER, HISTORIES["A"][:3]),
        "short": (MEMBER | {"failure": {"size_mm": 30}}, READINGS),
    }
    with server_thread(sqlite_url(tmp_path)) as client:
        client.put("/v1/fleets/straps", json=TEMPLATE).raise_for_status()
        table = {"content": long_table(HISTORIES), "headers": {"Content-Type": "text/csv"}}
        client.post("/v1/fleets/straps/histories", **table).raise_for_status()
        for name, (asset, readings) in cases.items():
            filled_in = client.put(f"/v1/assets/{name}", json=asset).raise_for_status().json()
            rows = [{"cycles": cycles, "size_mm": size_mm} for cycles, size_mm in readings]
            served = client.post(f"/v1/assets/{name}/observations?wait=60", json=rows).json()
            for document in (asset, filled_in):
                outcome = replay("--name", name, asset=document, readings=readings)
                assert json.loads(outcome.stdout) == served["estimate"]


def test_the_fleet_file_can_stand_for_the_asset(replay, fleets):
    fleet = json.loads((fleets / "all.json").read_text())
    outcome = replay(asset=fleet, fleet=None)
    assert outcome == replay()
    assert outcome.stderr == "note: read 3 from 'visual'\n"
    assert "give either it or --fleet" in replay(asset=fleet).stderr


def test_growth_of_its_own_drops_what_was_learned(replay):
    outcome = replay(asset=TEMPLATE)
    assert outcome.stdout == replay(asset=TEMPLATE, fleet=None).stdout != replay().stdout
    assert "nothing that the fleet learned is used" in outcome.stderr


@pytest.mark.parametrize(
    ("flags", "case", "reason"),
    [
        (("--name", "A"), {}, "has the asset's name"),
        ((), {"readings": HISTORIES["A"]}, "has the file's readings"),
        ((), {"readings": HISTORIES["A"][:3]}, "shares readings"),
        ((), {"readings": [(10_000, 7.1), *HISTORIES["A"][1:4]]}, "shares readings"),
        (
            (),
            {
                "asset": MEMBER | {"sources": TOTAL_LENGTH},
                "readings": [(cycles, 2 * size_mm) for cycles, size_mm in HISTORIES["A"][:3]],
            },
            "shares readings",
        ),
    ],
    ids=["name", "whole", "start", "denser", "total-length"],
)
@pytest.mark.slow
def test_its_own_history_is_left_out(replay, flags, case, reason):
    outcome = replay(*flags, **case)
    assert outcome.stdout == replay(*flags, **case, fleet="without-a").stdout != ""
    assert f"left the history 'A' out of the fleet, as it {reason}" in outcome.stderr


@pytest.mark.parametrize(
    "readings", [HISTORIES["A"][:2], [*HISTORIES["A"][:3], (108_000, 23.5)]], ids=["few", "parting"]
)
def test_readings_shared_by_chance_leave_the_fleet_whole(replay, readings):
    assert replay(readings=readings).stderr == f"note: read {len(readings)} from 'visual'\n"


def test_readings_that_fit_several_histories_need_a_name(replay):
    case = {"readings": HISTORIES["A"][:3], "fleet": "coarse"}
    unnamed, named = replay(**case).stderr, replay("--name", "D", **case).stderr
    assert "warning: the readings are also those of 2 histories ('A', 'D')" in unnamed
    assert "left the history" not in unnamed
    assert "left the history 'D'" in named
    assert "'A'" not in named


def test_with_no_other_history_the_template_is_all(replay):
    outcome = replay("--name", "A", fleet="only-a")
    assert outcome.stdout == replay("--name", "A", asset=TEMPLATE, fleet=None).stdout
    assert "the growth is the template's" in outcome.stderr


def test_a_pinned_prior_cannot_bring_its_own_history_back(replay, fleets):
    growth = json.loads((fleets / "all.json").read_text())["summary"]["growth"]
    assert replay(asset={"growth": growth}).stdout == replay().stdout
    outcome = replay("--name", "A", asset={"growth": growth})
    assert outcome.status == 1
    assert "test.json: growth.learned: " in outcome.stderr


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"fleet": None}, "test.json belongs to the fleet 'straps'; give that fleet's file as --f"),
        ({"fleet": "template"}, "template.json: is not a fleet file"),
        ({"fleet": "absent"}, "absent.json: No such file"),
        ({"asset": MEMBER | {"failur": {}}}, "test.json: failur: is not a known field"),
        ({"asset": [MEMBER]}, "test.json: expected a JSON object"),
    ],
)
def test_a_fault_is_explained(replay, case, message):
    outcome = replay(**case)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert message in outcome.stderr
