"""Starts the process of one analysis or other long job, talks to it, and sees that it ends."""

import asyncio
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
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
    return cast(Outcome, await ask(_start(), job))


async def ask(process: subprocess.Popen[bytes], question: object) -> object:
    """A child's answer. Cancelling this kills it."""
    try:
        return await asyncio.wrap_future(on_a_daemon(partial(_exchange, process, question)))
    except AnalysisDiedError:
        status = process.returncode  # -9 is also what a system that is out of memory does
        logger.warning("Child process %d ended with status %s", process.pid, status)
        raise
    finally:
        process.kill()


def _start() -> subprocess.Popen[bytes]:
    return spawn(COMMAND, "an analysis")


def spawn(command: Sequence[str], purpose: str) -> subprocess.Popen[bytes]:
    """A child at a low priority, which takes one pickle and answers with another."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C is for the service to handle
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
        )
    except OSError as error:
        logger.error("Could not start the process of %s: %s", purpose, error)
        raise AnalysisDiedError from None
    if sys.platform != "win32":
        with suppress(OSError):  # from here, so that its imports are at that priority too
            os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + _NICENESS)
    logger.info("Started %s as process %d", purpose, process.pid)
    return process


def _exchange(process: subprocess.Popen[bytes], question: object) -> object:
    to_child, from_child = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
    with suppress(BrokenPipeError), process:
        pickle.dump(question, to_child)
        to_child.flush()  # and it stays open: the child exits if it closes
        answer = from_child.read()
        if process.wait() == 0:
            return pickle.loads(answer)
    raise AnalysisDiedError
