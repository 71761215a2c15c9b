"""The units, as systemd reads them. None is started."""

import os
import shutil
import sys

import pytest

from tests.deploy.files import DEPLOY, attempt

SERVICES = ["cracktrack-serve.service", "cracktrack-worker@8001.service"]
BACKUP = ["cracktrack-backup.service", "cracktrack-backup.timer"]


@pytest.fixture
def analyze(tmp_path):
    """It insists that a unit's program exists, so the copies name another."""
    folder = shutil.copytree(DEPLOY / "systemd", tmp_path / "units")
    for unit in folder.glob("*.service"):
        unit.write_text(unit.read_text().replace("/opt/cracktrack/bin/cracktrack", sys.executable))
    environment = os.environ | {"SYSTEMD_UNIT_PATH": f"{folder}:"}
    return lambda *arguments: attempt("systemd-analyze", *arguments, env=environment, cwd=folder)


def test_systemd_has_no_remark(analyze):
    """An unknown setting is only a warning, with status 0."""
    done = analyze("verify", *SERVICES, *BACKUP)
    assert done.returncode == 0, done.stderr
    assert "cracktrack" not in done.stderr


@pytest.mark.parametrize("unit", [*SERVICES, BACKUP[0]])
def test_the_sandbox_applies_to_each_unit(analyze, unit):
    """The exposure is out of 100, and over 90 without the sandbox."""
    done = analyze("security", "--offline=true", "--threshold=15", unit)
    assert done.returncode == 0, done.stdout + done.stderr
