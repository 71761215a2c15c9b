"""What the commands show while they work, and when they are done."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeRemainingColumn
from rich.table import Column, Table

from cracktrack.bundles import Bundle
from cracktrack.cli.terminal import console, tell
from cracktrack_surrogates.error_table import ERROR_HEADINGS, error_rows
from cracktrack_surrogates.progress import Report


@contextmanager
def progress_bars() -> Iterator[Report]:
    """A bar for each stage, on standard error. A log gets a line for each tenth instead."""
    stderr = console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True)
    progress = Progress("{task.description}", *columns, console=stderr)
    bars: dict[str, TaskID] = {}
    tenths: dict[str, int] = {}

    def draw(stage: str, done: int, total: int) -> None:
        if stage not in bars:
            bars[stage] = progress.add_task(stage, total=total, completed=done)
        progress.update(bars[stage], completed=done)

    def log(stage: str, done: int, total: int) -> None:
        if tenths.get(stage) != (tenth := 10 * done // total):
            tenths[stage] = tenth
            tell(stage, f"{done:,} of {total:,}")

    if stderr.is_terminal:
        with progress:
            yield draw
    else:
        yield log


def show_result(bundle: Bundle, folder: Path, cautions: Iterable[str] = ()) -> None:
    first, *figures = ERROR_HEADINGS
    table = Table(first, *(Column(name, justify="right") for name in figures), box=None)
    for row in error_rows(bundle.manifest.errors):
        table.add_row(*row)
    console().print(table)
    for caution in cautions:
        tell("warning", caution)
    print(f"Wrote {folder}, sha256 {bundle.sha256}")
    print(f"Its report is {folder / 'report' / 'index.html'}")
