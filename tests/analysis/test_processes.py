import select
import subprocess
import sys
import time

import pytest

from cracktrack.analysis.processes import process_pool
from tests.servers import PATIENCE_S

PARENT = """
import time
from cracktrack.analysis.workers import workers

with workers(2, None) as crew:
    crew.pool.submit(print, "working", flush=True).result()
    crew.pool.submit(time.sleep, 600).result()
"""


@pytest.mark.slow
def test_workers_do_not_outlive_a_killed_parent():
    """They share its standard output, which ends only when the last of them has gone."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", PARENT], **pipes) as parent:
        assert parent.stdout.readline() == b"working\n"
        parent.kill()
        assert select.select([parent.stdout], [], [], PATIENCE_S)[0]
        assert parent.stdout.read() == b""


def test_ctrl_c_does_not_wait_for_a_task():
    def interrupted():
        with process_pool(1) as pool:
            tasks.append(pool.submit(time.sleep, PATIENCE_S))
            raise KeyboardInterrupt

    tasks = []
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert tasks[0].exception() is not None
