"""The tutorial's own commands, with a smaller build and fewer particles."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.assets import EXAMPLES
from tests.servers import server_thread, sqlite_url

TEXT = (EXAMPLES.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
BUILD, REPLAY, REGISTER = map(shlex.split, re.findall(r"^cracktrack\S* (.*)", TEXT, re.MULTILINE))
SCRIPT = runpy.run_path(str(EXAMPLES / "simulate_wing.py"))


def cracktrack(*arguments):
    command = [sys.executable, "-m", "cracktrack", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.mark.slow
def test_a_panel_goes_from_its_file_to_a_tracked_crack(run, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    asset = json.loads((EXAMPLES / "wing-asset.json").read_text()) | {"filter": {"particles": 1000}}
    (tmp_path / "examples" / "wing-asset.json").write_text(json.dumps(asset))
    assert run(*BUILD, "--cases", 700, "--steps", 800, "--jobs", 1).status == 0

    estimate, crack = json.loads(cracktrack(*REPLAY, "--json")), SCRIPT["main"](tmp_path)
    truth = crack.at(estimate["cycles"])
    for name, true in zip(("x_mm", "y_mm", "size_mm"), truth, strict=True):
        assert estimate["diagnosis"][name]["p05"] < true < estimate["diagnosis"][name]["p95"]
    rul, true_rul = estimate["rul_cycles"], crack.life_cycles - estimate["cycles"]
    assert true_rul / 2 < rul["p05"] < true_rul < rul["p95"] < 2 * true_rul
    assert f"a = {truth.half_length_mm:.1f} mm and {true_rul:,.0f} cycles" in TEXT
    written, kept = (
        np.loadtxt(folder / "wing-simulated.csv", delimiter=",", skiprows=1)
        for folder in (tmp_path, EXAMPLES)
    )
    assert np.abs(written - kept).max() < 0.2

    with server_thread(sqlite_url(tmp_path)) as client:
        cracktrack(*REGISTER[:-1], client.base_url)
        assert client.put("/v1/assets/wing-1", json=asset).status_code == 201
        path, frame = re.search(r":8000(\S+)' --json '(.*)'", TEXT).groups()
        reply = client.post(path.replace("wait=5", "wait=60"), content=frame).json()
        assert (reply["results"], reply["estimate"]["pending"]) == ([{"status": "accepted"}], 0)
