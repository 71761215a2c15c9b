"""A real, measured crack, through both `replay` and HTTP."""

import csv
import json

import pytest

from tests.assets import EXAMPLES, trouble
from tests.servers import server_thread, sqlite_url

ASSET = EXAMPLES / "virkler-asset.json"


@pytest.fixture
def specimen(virkler_csv):
    """The rows of the first specimen, whose last reading is at the asset's failure size."""
    with virkler_csv.open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["specimen"] == "1"]


@pytest.mark.slow
def test_replay_and_the_service_agree_and_track_the_crack(cracktrack, specimen, tmp_path):
    life_cycles = int(specimen[-1]["cycles"])
    seen = [row for row in specimen if int(row["cycles"]) <= 0.75 * life_cycles]
    with (tmp_path / "specimen.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(seen[0]))
        writer.writeheader()
        writer.writerows(seen)
    replayed = json.loads(cracktrack("replay", ASSET, tmp_path / "specimen.csv", "--json").stdout)

    rows = [{"cycles": int(row["cycles"]), "size_mm": float(row["half_length_mm"])} for row in seen]
    with server_thread(sqlite_url(tmp_path)) as client:
        path = f"/v1/assets/{ASSET.stem}"
        client.put(path, json=json.loads(ASSET.read_text())).raise_for_status()
        served = client.post(f"{path}/observations?wait=60", json=rows).json()["estimate"]

    assert replayed == served
    assert (served["observations"], trouble(served["warnings"])) == (len(rows), [])
    assert served["diagnosis"]["size_mm"]["p50"] == pytest.approx(rows[-1]["size_mm"], abs=0.3)
    rul, true_rul = served["rul_cycles"], life_cycles - rows[-1]["cycles"]
    assert rul["p05"] < true_rul < rul["p95"]
    assert rul["p50"] == pytest.approx(true_rul, rel=0.25)
