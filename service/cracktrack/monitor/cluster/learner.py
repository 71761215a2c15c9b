"""Fleet learning in a worker's child, where it has a low priority and an interpreter of its own.

The lesson and what comes of it are pickled, and pass only between the two.
"""

import os
import pickle
import sys
from functools import partial
from typing import NamedTuple, cast

from threadpoolctl import threadpool_limits

from cracktrack.analysis.processes import exit_after
from cracktrack.bundles import Bundle
from cracktrack.monitor.analysis_process import ask, spawn
from cracktrack.monitor.learning import Learned, learn
from cracktrack.tracking import AssetDefinition, Fault, InvalidInputError, build_model

COMMAND = (sys.executable, "-P", "-c", f"from {__name__} import main; main()")


class Lesson(NamedTuple):
    template: AssetDefinition
    bundle_files: dict[str, bytes] | None
    documents: dict[str, str]


async def learn_apart(lesson: Lesson) -> Learned | tuple[Fault, ...]:
    """Cancelling this kills the process."""
    return cast(Learned | tuple[Fault, ...], await ask(spawn(COMMAND, "learning"), lesson))


def main() -> None:
    try:
        lesson = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the worker died before it had sent all
        sys.exit(1)
    exit_after(partial(os.read, sys.stdin.fileno(), 1))
    with threadpool_limits(1):
        pickle.dump(_outcome(lesson), sys.stdout.buffer)


def _outcome(lesson: Lesson) -> Learned | tuple[Fault, ...]:
    bundle = Bundle.from_files(lesson.bundle_files) if lesson.bundle_files else None
    try:
        return learn(build_model(lesson.template, bundle), lesson.documents)
    except InvalidInputError as error:
        return error.faults
