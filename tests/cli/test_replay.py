import json

import pytest

from tests.assets import estimate_after, fuselage, panel, size_rows
from tests.monitor.cases import PANEL, panel_rows
from tests.servers import server_thread, sqlite_url

CYCLES, SIZES_MM = (100, 400, 700, 1000), (10.3, 11.7, 13.2, 15.3)
READINGS = "cycles,size_mm\n100,10.3\n400,11.7\n700,13.2\n1000,15.3\n"
SMALL = {"particles": 500}


@pytest.fixture
def replay(cracktrack, tmp_path):
    def run(text, *flags, asset=None, name="test"):
        (tmp_path / f"{name}.json").write_text(json.dumps(asset or fuselage(filter=SMALL)))
        (tmp_path / "a.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cracktrack("replay", tmp_path / f"{name}.json", tmp_path / "a.csv", *flags)

    return run


def test_standard_output_is_the_estimate_and_nothing_else(replay):
    outcome = replay(READINGS, "--json")
    expected = estimate_after(fuselage(filter=SMALL), size_rows(CYCLES, SIZES_MM))
    assert outcome.status == 0
    assert json.loads(outcome.stdout) == expected.model_dump(mode="json")
    assert outcome.stderr == "note: read 4 from 'visual'\n"


def test_order_repeats_and_the_way_of_saving_change_nothing(replay):
    untidy = "Bay 3\r\n\r\nSize (mm);Cycles;Note\r\n15,3;1.000\r\n10,3;100;é\r\n13,2;700\r\n"
    untidy += "11,7;400\r\n10,3;100\r\n"
    outcome = replay(untidy.encode("utf-16"), "--json")
    assert outcome.stdout == replay(READINGS, "--json").stdout
    assert "ignored the column 'Note'" in outcome.stderr
    assert "skipped line 8" in outcome.stderr


def test_strain_and_size_give_the_services_estimate(replay, tmp_path):
    asset = panel(filter=SMALL)
    outcome = replay("cycles,S01,S03,size_mm\n900,,674,12\n0,531,669,\n", "--json", asset=asset)
    rows = [
        {"source": "fbg", "cycles": 0, "microstrain": {"S01": 531, "S03": 669}},
        {"source": "fbg", "cycles": 900, "microstrain": {"S03": 674}},
        {"source": "visual", "cycles": 900, "size_mm": 12},
    ]
    with server_thread(sqlite_url(tmp_path)) as client:
        client.put("/v1/assets/test", json=asset).raise_for_status()
        reply = client.post("/v1/assets/test/observations?wait=60", json=rows).json()
    assert json.loads(outcome.stdout) == reply["estimate"]


def test_the_services_export_gives_the_services_estimate(replay, tmp_path):
    rows = panel_rows(4)
    rows[0]["id"], rows[1]["id"] = "-1", "'=1"
    with server_thread(sqlite_url(tmp_path)) as client:
        client.put("/v1/assets/test", json=PANEL).raise_for_status()
        reply = client.post("/v1/assets/test/observations?wait=60", json=rows).json()
        export = client.get("/v1/assets/test/observations?format=csv").text
    outcome = replay(export, "--json", asset=PANEL)
    assert json.loads(outcome.stdout) == reply["estimate"]
    assert "1 with a change of load" in outcome.stderr


def test_the_summary_shows_the_rul(replay):
    rul = json.loads(replay(READINGS, "--json").stdout)["rul_cycles"]
    lines = replay(READINGS).stdout.splitlines()
    assert lines[0] == "test at 1,000 cycles: ok (observations: 4)"
    row = next(line for line in lines if "Remaining life" in line)
    assert row.split()[-3:] == [f"{rul[key]:,.0f}" for key in ("p05", "p50", "p95")]


def test_a_reading_set_aside_is_reported_with_its_line(replay):
    outcome = replay(READINGS + "500,0.012\n")
    assert outcome.status == 0
    assert "warning: set aside line 6 from 'visual'" in outcome.stderr
    assert "implausible_reading" in outcome.stdout


def test_a_series_is_not_called_a_change_of_load(replay):
    series = '"{""from_cycles"": 0, ""stress_mpa"": [0, 6e7, 0]}"'
    outcome = replay(f"cycles,size_mm,load_series\n10,,{series}\n100,10.3,\n")
    assert "read 1 with a load series and 1 from 'visual'" in outcome.stderr
    assert "set aside line 2 with a load series" in outcome.stderr


def test_readings_that_came_to_be_believed_are_not_reported(replay):
    outcome = replay("cycles,size_mm\n0,10\n1,30\n2,30.1\n3,30.2\n")
    assert "estimate_restarted" in outcome.stdout
    assert "set aside" not in outcome.stderr


def test_the_source_can_be_chosen(replay):
    asset = fuselage(filter=SMALL, sources={"camera": {"kind": "crack_size", "noise_mm": 1}})
    assert replay(READINGS, asset=asset).status == 1
    assert "read 4 from 'camera'" in replay(READINGS, "--source", "camera", asset=asset).stderr


def test_names_are_never_read_as_markup(replay):
    source = {"kind": "crack_size", "noise_mm": {"dist": "uniform", "low": 0.1, "high": 1}}
    asset = fuselage(filter=SMALL, sources={"visual": None, "[/b]:x:": source})
    outcome = replay(READINGS, asset=asset, name="[red]")
    assert "[red] at 1,000 cycles" in outcome.stdout
    assert "Noise of [/b]:x:, mm" in outcome.stdout


def test_a_bad_row_gives_one_line_and_no_estimate(replay, tmp_path):
    place = f"{tmp_path / 'a.csv'}, line 6, column 'size_mm'"
    message = f"error: {place}: expected a number, got '[/x]'\n"
    assert replay(READINGS + "1100,[/x]\n", "--json") == (1, "", message)


def test_a_missing_file_is_explained(cracktrack, tmp_path):
    outcome = cracktrack("replay", tmp_path / "absent.json", tmp_path)
    assert outcome.status == 1
    assert "absent.json: No such file" in outcome.stderr
