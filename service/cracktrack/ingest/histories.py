"""A file of past crack histories, as a table or as JSON, checked against a fleet's template."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.documents import faults_in, is_fleet_file, parse_json
from cracktrack.ingest.doubts import check_stated_measure
from cracktrack.ingest.drafts import Draft, Drafts
from cracktrack.ingest.files import NO_OPTIONS, File, FileError, ReadOptions, RowError
from cracktrack.ingest.formats.json_records import form_of as json_form_of
from cracktrack.ingest.formats.json_records import records_of
from cracktrack.ingest.formats.json_tables import is_flat, json_table
from cracktrack.ingest.formats.opening import open_file
from cracktrack.ingest.headings import meaning_notes, understood
from cracktrack.ingest.history_columns import NAME_COLUMNS, form_of
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.long_form import long_drafts
from cracktrack.ingest.measures import check_measure, factor_for
from cracktrack.ingest.report import HistoriesReport, histories_report
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import GUESSED_ENCODING, Text
from cracktrack.ingest.vocabulary import Vocabulary
from cracktrack.ingest.wide_form import wide_drafts
from cracktrack.tracking import (
    AssetModel,
    CrackHistory,
    InvalidInputError,
    parse_histories,
    size_source_of,
)
from cracktrack.tracking.validation import validate


@dataclass(frozen=True)
class Histories:
    histories: tuple[CrackHistory, ...]
    report: HistoriesReport

    @property
    def notes(self) -> tuple[str, ...]:
        """On what the file holds that was not used, and on what was assumed."""
        return tuple(self.report.notes)


def read_histories(
    template: AssetModel, path: Path | str, options: ReadOptions = NO_OPTIONS
) -> Histories:
    """Raise `FileError` at the first fault. A lone history with no name takes the file's stem."""
    return histories_in(template, File.at(Path(path)), options)


def histories_in(template: AssetModel, file: File, options: ReadOptions) -> Histories:
    vocabulary = Vocabulary(others=NAME_COLUMNS, mapped=options.columns)
    content = open_file(file, vocabulary, options)
    if isinstance(content, Text):
        if not is_flat(content, {"format", "asset"}):
            histories = _of_json(template, content)
            notes = _encoding_notes(file, content.encoding, options, histories)
            report = histories_report(file.name, json_form_of(content), histories, notes)
            return Histories(histories, report)
        content = json_table(content)
    file.check(rows=sum(1 for _ in content.scan()) if file.limits else 0)
    table = understood(content, vocabulary, options, takes_any_name=True)
    found = _drafts(template, table, options)
    table = found.table
    drafts = [draft.without_repeats(table) for draft in found.drafts]
    histories = tuple(_history(template, table, draft) for draft in drafts)
    notes = [
        *table.form.notes,
        *meaning_notes(table, [c for c, role in found.roles.items() if c == role]),
        *_notes(found, drafts),
        *_encoding_notes(file, table.form.encoding, options, histories),
    ]
    report = histories_report(file.name, table.form, histories, notes)
    return Histories(histories, report.with_table(table, found.roles))


def _of_json(template: AssetModel, text: Text) -> tuple[CrackHistory, ...]:
    name = text.file.name
    if json_form_of(text).format == "jsonl":
        records = list(records_of(text))
        if faulty := next((record for record in records if record.fault), None):
            raise RowError(name, faulty.line, faulty.fault)
        document: object = [record.document for record in records]
    elif is_fleet_file(document := parse_json(text.read(), name)):
        fix = "give the files that it learned from, or its 'histories' saved as a file"
        raise FileError(f"{name}: expected histories, but this is a fleet file; {fix}")
    with faults_in(name):
        return parse_histories(template, document)


def _drafts(template: AssetModel, table: Table, options: ReadOptions) -> Drafts:
    if form_of(table) == "long":
        found = long_drafts(template.definition, table, PurePath(table.name).stem)
    else:
        found = wide_drafts(table, template.gauges, options)
        if table.has("cycles"):
            check_stated_measure(table, template.definition)
    if not found.drafts:
        raise table.error(table.header, "there are no readings below this header")
    found.table.check_in_step(found.roles)
    if size := next(filter(table.has, SIZE_COLUMNS), None):
        check_measure(table, size, template.definition)
    return found


def _encoding_notes(
    file: File, encoding: str | None, options: ReadOptions, histories: Sequence[CrackHistory]
) -> list[str]:
    """A name that is taken from the file's own did not pass through its encoding."""
    names = (each.name for each in histories if each.name != PurePath(file.name).stem)
    doubtful = next((name for name in names if not name.isascii()), None)
    if doubtful is None or encoding != GUESSED_ENCODING or options.encoding:
        return []
    return [f"read the file as Windows-1252; if {doubtful!r} is misspelt, give --encoding"]


def _history(template: AssetModel, table: Table, draft: Draft) -> CrackHistory:
    try:
        source = size_source_of(template, validate(CrackHistory, draft.document()))
        multiple = factor_for(draft.size_column, source)
        (history,) = parse_histories(template, [draft.document(multiple)])
    except InvalidInputError as error:
        raise draft.error(table, error.faults[0]) from None
    return history


def _notes(found: Drafts, kept: Sequence[Draft]) -> Iterator[str]:
    yield from found.notes
    repeats = [
        point
        for before, after in zip(found.drafts, kept, strict=True)
        for point in set(before.points) - set(after.points)
    ]
    if repeats:
        lines = describe_lines(point.row.line for point in repeats)
        yield f"skipped {lines}, repeating an earlier reading"
