"""Worker processes that never outlive their parent.

A worker watches a pipe whose other end only the parent holds. The system closes that end however
the parent dies, by `kill -9` too.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from threadpoolctl import threadpool_limits


@contextmanager
def process_pool(jobs: int) -> Iterator[Executor]:
    """An error or Ctrl-C in the block ends the workers at once, with whatever they are doing."""
    context = multiprocessing.get_context("spawn")  # a fork would inherit running threads' locks
    watched, held = context.Pipe(duplex=False)
    with watched, held, ProcessPoolExecutor(jobs, context, _follow, (watched,)) as pool:
        try:
            yield pool
        except BaseException:
            held.close()
            raise


def answer_parent(work: Callable[[Any], object]) -> None:
    """All that a child does: one pickle from standard input, and one to standard output."""
    try:
        question = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent died before it had sent all
        sys.exit(1)
    # Not through sys.stdin, whose lock the interpreter needs in order to exit.
    exit_after(partial(os.read, sys.stdin.fileno(), 1))
    with threadpool_limits(1):
        pickle.dump(work(question), sys.stdout.buffer)


def exit_after(wait_for_parent: Callable[[], object]) -> None:
    """Have a thread end this process when a read of the parent's pipe ends."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            wait_for_parent()
        os._exit(1)

    threading.Thread(target=watch, name="cracktrack-lifeline", daemon=True).start()


def _follow(parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    exit_after(parent.recv_bytes)
