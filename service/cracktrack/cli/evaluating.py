"""A backtest from files, with its tables on the terminal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

from cracktrack.analysis import BacktestError, BacktestSettings, Evaluation, backtest, workers
from cracktrack.analysis.tables import TextTable, description, remarks, text_tables
from cracktrack.cli.evaluation_files import TEXT_FILES, write_report
from cracktrack.cli.saving import make_folder
from cracktrack.cli.terminal import console, explained, tell
from cracktrack.ingest.documents import read_asset
from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.histories import read_histories
from cracktrack.tracking import AssetModel, CrackHistory


def run_evaluation(
    template_file: Path,
    file: Path,
    training_file: Path | None,
    settings: BacktestSettings,
    options: ReadOptions,
    jobs: int,
    out: Path | None,
    as_json: bool,
) -> None:
    with explained(FileError):
        template = read_asset(template_file)
        histories = _read(template, file, options)
        training = _read(template, training_file, options) if training_file else None
    if out:
        inputs = [path for path in (template_file, file, training_file) if path]
        make_folder(out, TEXT_FILES, inputs)
    with explained(BacktestError), _progress_bar() as progress:
        evaluation = backtest(
            template, histories, settings, training=training, jobs=jobs, progress=progress
        )
    for remark in remarks(evaluation):
        tell("note", remark)
    if as_json:
        print(evaluation.model_dump_json(indent=2, ensure_ascii=True))
    else:
        _print_tables(evaluation)
    if out:
        write_report(evaluation, out)


def _read(template: AssetModel, path: Path, options: ReadOptions) -> Sequence[CrackHistory]:
    read = read_histories(template, path, options)
    for note in read.notes:
        tell("note", f"{path}: {note}")
    return read.histories


@contextmanager
def _progress_bar() -> Iterator[workers.Progress | None]:
    stderr = console(stderr=True)
    if not stderr.is_terminal:
        yield None
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=stderr, transient=True) as bar:

        def show(stage: str, done: int, total: int) -> None:
            task = bar.task_ids[-1] if done else bar.add_task(stage, total=total)
            bar.update(task, completed=done)

        yield show


def _print_tables(evaluation: Evaluation) -> None:
    stdout = console()
    stdout.width = max(stdout.width, 90)  # in a narrow window, Rich would cut digits off
    print(description(evaluation), end="\n\n")
    for table in text_tables(evaluation):
        stdout.print(table.title, _laid_out(table))


def _laid_out(text: TextTable) -> Table:
    table = Table(text.headings[0], box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in text.headings[1:]:
        table.add_column(heading, justify="right")
    for group in text.groups:
        for row in group:
            table.add_row(*row)
        table.add_section()
    return table
