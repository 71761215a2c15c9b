"""Starts the process of one analysis, talks to it, and sees that it ends."""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from functools import partial
from typing import IO, cast

from cracktrack.analysis.job import Job, Outcome
from cracktrack.monitor.errors import AnalysisDiedError
from cracktrack.monitor.pools import on_a_daemon

# Not multiprocessing, whose child would run the script that embeds the service all over again.
COMMAND = (sys.executable, "-P", "-c", "from cracktrack.analysis.job import main; main()")

# Where both want a core it gets a tenth. At 19, a busy machine would all but stop it.
_NICENESS = 10

logger = logging.getLogger(__name__)


async def run_apart(job: Job) -> Outcome:
    """Cancelling this kills the process."""
    process = _start()
    try:
        return await asyncio.wrap_future(on_a_daemon(partial(_exchange, process, job)))
    except AnalysisDiedError:
        status = process.returncode  # -9 is also what a system that is out of memory does
        logger.warning("Process %d, an analysis, ended with status %s", process.pid, status)
        raise
    finally:
        process.kill()


def _start() -> subprocess.Popen[bytes]:
    try:
        process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C is for the service to handle
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        )
    except OSError as error:
        logger.error("Could not start the process of an analysis: %s", error)
        raise AnalysisDiedError from None
    if sys.platform != "win32":
        with suppress(OSError):  # from here, so that its imports are at that priority too
            os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + _NICENESS)
    logger.info("Started an analysis as process %d", process.pid)
    return process


def _exchange(process: subprocess.Popen[bytes], job: Job) -> Outcome:
    to_child, from_child = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
    with suppress(BrokenPipeError), process:
        pickle.dump(job, to_child)
        to_child.flush()  # and it stays open: the child exits if it closes
        answer = from_child.read()
        if process.wait() == 0:
            return cast(Outcome, pickle.loads(answer))
    raise AnalysisDiedError
