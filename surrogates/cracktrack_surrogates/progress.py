"""How long work tells its caller where it is."""

from collections.abc import Callable

Report = Callable[[str, int, int], None]
"""Called with a stage's name, the units of work done, and their total."""


def silent(stage: str, done: int, total: int) -> None:
    """The report that says nothing."""


def renamed(report: Report, suffix: str) -> Report:
    return lambda stage, done, total: report(stage + suffix, done, total)
