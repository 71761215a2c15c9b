"""Runs tasks in processes, with results that do not depend on how many."""

import os
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import TypeVar

from threadpoolctl import threadpool_limits

from cracktrack.analysis.processes import process_pool

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")

_MOST_JOBS = 61  # Windows allows a pool no more


def usable_cores() -> int:
    """A container or a scheduler may grant fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_JOBS)


def in_order(
    work: Callable[[TaskT], ResultT], tasks: Sequence[TaskT], jobs: int
) -> Generator[ResultT, None, None]:
    """Closing the generator ends the processes at once."""
    if (jobs := min(jobs, len(tasks))) <= 1:
        yield from map(partial(_on_one_thread, work), tasks)
        return
    with process_pool(jobs) as pool:
        yield from pool.map(partial(_on_one_thread, work), tasks)


def _on_one_thread(work: Callable[[TaskT], ResultT], task: TaskT) -> ResultT:
    with threadpool_limits(1):  # more would gain little, and add up in another order
        return work(task)
