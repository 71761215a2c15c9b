import sys
from typing import NamedTuple

import pytest

from cracktrack_surrogates import from_networks, from_table
from cracktrack_surrogates.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["cracktrack-surrogates", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def _no_report(monkeypatch):
    """Drawing one takes seconds."""
    for module in (from_networks, from_table):
        monkeypatch.setattr(module, "write_report", lambda *_: None)
