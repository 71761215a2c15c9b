"""Shows how far a file has been read."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import Progress as Bar

from cracktrack.cli.terminal import console, tell
from cracktrack.ingest.readings import Progress

_EVERY_S = 10.0


@contextmanager
def reading_progress() -> Iterator[Progress]:
    """A bar on a terminal. In a log, a note now and then, so a short file gets none."""
    stderr = console(stderr=True)
    if stderr.is_terminal:
        with Bar(console=stderr, transient=True) as bar:
            task = bar.add_task("Reading", total=None)
            yield lambda line, last: bar.update(task, completed=line, total=last or None)
        return
    due = time.monotonic() + _EVERY_S

    def note(line: int, last: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _EVERY_S
            tell("progress", f"read line {line:,}" + (f" of {last:,}" if last >= line else ""))

    yield note
