"""The papers' studies, on the terminal and in a folder."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import repeat
from pathlib import Path

from cracktrack.analysis.papers.rendering import Rendered, markdown, render
from cracktrack.analysis.processes import process_pool
from cracktrack.cli.saving import make_folder, require_matplotlib, write_csv, writing
from cracktrack.cli.table_view import print_table
from cracktrack.cli.terminal import CommandError, busy, console, tell

_INDEX = "index.md"
_QUICK = "A quick run, on few samples: it shows that the studies work, but do not quote it."


def run_studies(names: Sequence[str], out: Path, quick: bool, jobs: int) -> None:
    require_matplotlib("reproduce")
    make_folder(out, [_INDEX])
    index, start = ["# The papers' studies", *([_QUICK] if quick else [])], time.monotonic()
    tell("note", _QUICK if quick else "a study takes up to a few minutes; --quick takes seconds")
    with _rendering(names, quick, min(jobs, len(names))) as results:
        for count, name in enumerate(names, start=1):
            with busy(f"Study {count} of {len(names)}: {name}"):
                rendered = next(results)
            index += markdown(rendered)
            _write(rendered, index, out)  # as each ends, so that Ctrl-C loses none of them
            _print(rendered)
            elapsed_s = time.monotonic() - start
            tell("note", f"finished {name}, {count} of {len(names)}, after {elapsed_s:.0f} s")
    tell("note", f"wrote tables and plots; start at {out / _INDEX}")


@contextmanager
def _rendering(names: Sequence[str], quick: bool, jobs: int) -> Iterator[Iterator[Rendered]]:
    if jobs == 1:
        yield map(render, names, repeat(quick))
        return
    try:
        with process_pool(jobs) as pool:
            yield pool.map(render, names, repeat(quick))
    except BrokenProcessPool:
        raise CommandError("a study's process died, perhaps of memory; try --jobs 1") from None


def _write(rendered: Rendered, index: Sequence[str], folder: Path) -> None:
    with writing(folder):
        for table in rendered.study.tables:
            # With a byte-order mark, or Excel would garble the Greek letters.
            write_csv(folder / rendered.file_name(table), [table.columns, *table.rows], "utf-8-sig")
        for picture in rendered.pictures:
            (folder / rendered.file_name(picture)).write_bytes(picture.png)
        (folder / _INDEX).write_text("\n\n".join(index) + "\n", "utf-8")


def _print(rendered: Rendered) -> None:
    stdout = console()
    stdout.print(rendered.study.title, style="bold", end="\n\n")
    for note in rendered.study.notes:
        stdout.print(note, end="\n\n")
    for table in rendered.study.tables:
        print_table(table)
