"""Fleet learning in a worker's child, where it has a low priority and an interpreter of its own.

The lesson and what comes of it are pickled, and pass only between the two.
"""

import sys
from typing import NamedTuple, cast

from cracktrack.analysis.processes import answer_parent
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
    answer_parent(_outcome)


def _outcome(lesson: Lesson) -> Learned | tuple[Fault, ...]:
    bundle = Bundle.from_files(lesson.bundle_files) if lesson.bundle_files else None
    try:
        return learn(build_model(lesson.template, bundle), lesson.documents)
    except InvalidInputError as error:
        return error.faults
