import io
import json
import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from itertools import takewhile

import pytest
from rich.console import Console

from cracktrack.api.examples import PANEL
from cracktrack.cli.demo_fleet import simulated_panels
from cracktrack.cli.demo_view import Snapshot, show
from tests.assets import EXAMPLES, estimate_after, panel
from tests.servers import PATIENCE_S, Client


@contextmanager
def short_demo(temporary_folder, *flags):
    """With a proxy in the environment that refuses every connection."""
    command = [sys.executable, "-m", "cracktrack", "demo"]
    command += ["--port=0", "--frames=2", "--seconds=0", "--particles=500"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        changes = {"http_proxy": proxy, "no_proxy": "", "TMPDIR": str(temporary_folder)}
        with subprocess.Popen(
            [*command, *flags], env=os.environ | changes, stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                yield process
            finally:
                process.kill()


@pytest.mark.slow
def test_a_piped_demo_shows_estimates_beside_the_truth_and_ends(tmp_path):
    with short_demo(tmp_path) as process:
        output = process.communicate(timeout=2 * PATIENCE_S)[0]
    assert process.returncode == 0
    assert "\x1b" not in output
    last_table = output.partition("Simulated panels, frame 2 of 2")[2]
    sizes_mm = re.findall(r"%\) +([\d.]+) .*\n +truth +\S+ +\S+ +([\d.]+)", last_table)
    assert len(sizes_mm) == 3
    for estimated, true in sizes_mm:
        assert float(estimated) == pytest.approx(float(true), rel=0.2)
    assert not list(tmp_path.glob("cracktrack-*"))


@pytest.mark.slow
def test_the_demo_can_keep_serving_and_cleans_up_when_stopped(tmp_path):
    with short_demo(tmp_path, "--keep-serving") as process:
        output = "".join(takewhile(lambda line: "Ctrl-C" not in line, process.stdout))
        with Client(int(re.search(r"127\.0\.0\.1:(\d+)", output)[1])) as client:
            assert client.get("/v1/assets/left/estimate").json()["observations"] == 2
        assert list(tmp_path.glob("cracktrack-*"))
        process.terminate()
        assert process.wait(PATIENCE_S) == 0
    assert not list(tmp_path.glob("cracktrack-*"))


def test_the_demo_uses_the_example_asset():
    assert json.loads((EXAMPLES / "panel-asset.json").read_text()) == PANEL


@pytest.mark.parametrize(("is_terminal", "tables"), [(True, 60), (False, 5)])
def test_a_terminal_gets_every_frame_and_a_pipe_a_few(is_terminal, tables):
    estimates = [(simulated_panels()[0], estimate_after(panel(filter={"particles": 100})))]
    console = Console(file=io.StringIO(), force_terminal=is_terminal, force_interactive=is_terminal)
    show((Snapshot(frame, 60, estimates) for frame in range(60)), console)
    output = console.file.getvalue()
    assert len(set(re.findall(r"frame (\d+) of 60", output))) == tables
    assert "frame 60 of 60" in output
    assert "…" not in output
