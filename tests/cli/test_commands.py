import subprocess
import sys
from dataclasses import asdict
from importlib.metadata import version

import pytest
import typer

from cracktrack.api import Settings
from cracktrack.cli import demo, serving
from cracktrack.cli.commands import app

TEXTS = {"admin_key", "allowed_hosts", "cluster", "cors_origins", "mqtt"}  # no number will do


@pytest.fixture
def served(monkeypatch):
    """What `serve` would have been run with."""
    calls = []
    monkeypatch.setattr(serving, "run_service", lambda *arguments: calls.append(arguments))
    return calls


def test_the_version_is_the_distributions(cracktrack):
    assert cracktrack("--version") == (0, f"cracktrack {version('cracktrack')}\n", "")


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "cracktrack", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "replay" in result.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "onnxruntime", "fastapi", "sqlalchemy", "httpx"}


def test_every_option_has_a_variable():
    for command in typer.main.get_command(app).commands.values():
        for option in (each for each in command.params if each.param_type_name == "option"):
            assert option.envvar == "CRACKTRACK" + option.opts[0][1:].replace("-", "_").upper()


def test_the_defaults_are_those_of_the_library_on_loopback(cracktrack, served):
    cracktrack("serve")
    assert served == [(Settings(), "127.0.0.1", 8000, "info", "text", False)]


@pytest.mark.parametrize("name", sorted(asdict(Settings()).keys() - TEXTS))
def test_a_flag_comes_before_its_variable(cracktrack, served, monkeypatch, name):
    monkeypatch.setenv(f"CRACKTRACK_{name.upper()}", "700")
    cracktrack("serve")
    cracktrack("serve", "--" + name.replace("_", "-"), "900")
    assert [float(getattr(call[0], name)) for call in served] == [700, 900]


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--port", "70000"),
        ("--port", "http"),
        ("--budget-ms", "nan"),
        ("--budget-ms", "-1"),
        ("--max-wait-s", "inf"),
        ("--threads", "0"),
        ("--log-level", "[/loud]"),
    ],
)
def test_a_bad_setting_is_named(cracktrack, served, flag, value):
    outcome = cracktrack("serve", flag, value)
    assert (outcome.status, served) == (2, [])
    assert flag in outcome.stderr


def test_the_demo_leaves_its_port_only_if_none_was_asked_for(cracktrack, monkeypatch):
    ports = []
    monkeypatch.setattr(demo, "run_demo", lambda choices, *_: ports.append(choices))
    cracktrack("demo")
    cracktrack("demo", "--port", 8000)
    assert ports == [(8000, 0), (8000,)]
