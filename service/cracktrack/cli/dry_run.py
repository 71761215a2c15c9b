"""Shows how a file is understood, and does nothing else with it."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.table import Table

from cracktrack.cli.file_progress import reading_progress
from cracktrack.cli.terminal import CommandError, console, explained, tell
from cracktrack.ingest.documents import read_asset
from cracktrack.ingest.files import File, FileError, ReadOptions
from cracktrack.ingest.histories import read_histories
from cracktrack.ingest.reader import open_readings
from cracktrack.ingest.readings import log_of
from cracktrack.ingest.report import FileReport, HistoriesReport, Understanding
from cracktrack.tracking import AssetModel

_WIDEST_SAMPLE = 200  # characters


def show_readings(model: AssetModel, path: Path, options: ReadOptions, as_json: bool) -> None:
    """It fails, once it has shown the file, wherever a real run would."""
    with explained(FileError), reading_progress() as progress:
        reader = open_readings(model, File.at(path), options)
        try:
            notes, fault = log_of(reader, skips_bad_rows=True, progress=progress).notes, None
        except FileError as error:
            notes, fault = tuple(reader.notes()), error
        report = reader.report().model_copy(update={"notes": list(notes)})
    if as_json:
        print(json.dumps({"file": report.model_dump(mode="json")}, indent=2))
    else:
        _print_readings(report)
    if fault:
        raise CommandError(str(fault))
    if count := report.bad_row_count:
        raise CommandError(
            f"{path}: {_counted(count, 'bad row')}, the first on line {report.bad_rows[0].line}"
        )


def show_histories(
    template: Path, paths: Sequence[Path], options: ReadOptions, as_json: bool
) -> None:
    with explained(FileError):
        model = read_asset(template)
        reports = [read_histories(model, path, options).report for path in paths]
    if as_json:
        print(json.dumps({"files": [each.model_dump(mode="json") for each in reports]}, indent=2))
        return
    for report in reports:
        _print_histories(report)


def _print_readings(report: FileReport) -> None:
    _print_layout(report)
    counts = {
        "row": report.rows,
        "observation": report.observations,
        "bad row": report.bad_row_count,
    }
    print(", ".join(_counted(count, noun) for noun, count in counts.items()))
    for sample in report.first:
        text = json.dumps(sample.observation)
        print(f"line {sample.line}: {text[:_WIDEST_SAMPLE]}{'...' * (len(text) > _WIDEST_SAMPLE)}")
    for bad in report.bad_rows:
        print(f"line {bad.line} is bad: {bad.reason}")


def _print_histories(report: HistoriesReport) -> None:
    _print_layout(report)
    rows = (
        (
            h.name,
            f"{h.readings:,}",
            "{:,.10g} to {:,.10g}".format(*h.cycles),
            "{:g} to {:g}".format(*h.size_mm),
        )
        for h in report.histories
    )
    _print_table(("History", "Readings", "Cycles", "Size, mm"), rows)


def _print_layout(report: Understanding) -> None:
    for note in report.notes:
        tell("note", note)
    facts = [
        report.format,
        report.encoding,
        report.sheet and f"sheet {report.sheet!r}",
        report.separator and f"separator {report.separator!r}",
        report.decimal_mark and f"decimal mark {report.decimal_mark!r}",
        report.header_line and f"header on line {report.header_line}",
    ]
    print(f"{report.name}: {', '.join(str(fact) for fact in facts if fact)}")
    if report.columns:
        rows = (
            (str(c.position), c.heading, c.role or "ignored", c.unit or "") for c in report.columns
        )
        _print_table(("Column", "Heading", "Read as", "Unit in the file"), rows)


def _print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*(cell if cell.isprintable() else ascii(cell) for cell in row))
    console().print(table)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
