"""Runs pure tasks here or in other processes, with the same results either way."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import repeat
from typing import TypeVar

from threadpoolctl import threadpool_limits

from cracktrack.analysis.processes import process_pool
from cracktrack.analysis.settings import BacktestError
from cracktrack.bundles import Bundle
from cracktrack.tracking import AssetDefinition, AssetModel, InvalidInputError, build_model

InputT = TypeVar("InputT")
ResultT = TypeVar("ResultT")

Progress = Callable[[str, int, int], None]
"""Is told the stage, how many of its tasks are done, and how many it has."""


@dataclass(frozen=True)
class Task:
    """The part that all tasks have. A model cannot be sent to a process, so each builds its own."""

    label: str  # names the task in an error
    template: AssetDefinition
    bundle_files: dict[str, bytes] | None


@dataclass(frozen=True)
class Workers:
    pool: Executor | None
    progress: Progress | None

    def run(
        self,
        stage: str,
        work: Callable[[AssetModel, InputT], ResultT],
        tasks: Sequence[tuple[Task, InputT]],
    ) -> list[ResultT]:
        results: list[ResultT] = []
        self._tell(stage, 0, len(tasks))
        for result in (self.pool.map if self.pool else map)(_perform, repeat(work), tasks):
            results.append(result)
            self._tell(stage, len(results), len(tasks))
        return results

    def _tell(self, stage: str, done: int, total: int) -> None:
        if self.progress and total:
            self.progress(stage, done, total)


@contextmanager
def workers(jobs: int, progress: Progress | None) -> Iterator[Workers]:
    if jobs == 1:
        yield Workers(None, progress)
        return
    with process_pool(jobs) as pool:
        yield Workers(pool, progress)


def _perform(work: Callable[[AssetModel, InputT], ResultT], job: tuple[Task, InputT]) -> ResultT:
    task, given = job
    bundle = Bundle.from_files(task.bundle_files) if task.bundle_files else None
    # As in the service. More threads would add up in another order, and change the last digits.
    with threadpool_limits(1):
        try:
            return work(build_model(task.template, bundle), given)
        except InvalidInputError as error:
            raise BacktestError(f"{task.label}: {error}") from None
