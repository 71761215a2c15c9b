"""A file of past crack histories, as a table or as JSON, checked against a fleet's template."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.documents import faults_in, is_fleet_file, parse_json
from cracktrack.ingest.drafts import Draft, Drafts
from cracktrack.ingest.files import File
from cracktrack.ingest.history_columns import NAME_COLUMNS, form_of
from cracktrack.ingest.layout import looks_like_json
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.long_form import long_drafts
from cracktrack.ingest.stray_units import check_remarks, check_units
from cracktrack.ingest.table import Table, parse_table
from cracktrack.ingest.text import GUESSED_ENCODING, FileError, read_bytes, text_of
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
    notes: tuple[str, ...]  # on what the file holds that was not used, and on what was assumed


def read_histories(template: AssetModel, path: Path | str) -> Histories:
    """Raise `FileError` at the first fault. A lone history with no name takes the file's stem."""
    return histories_from_bytes(template, read_bytes(Path(path)), str(path))


def histories_from_bytes(template: AssetModel, content: bytes, name: str) -> Histories:
    """As `read_histories`, for a file's content. `name` stands for its path."""
    text = text_of(File.of(content, name))
    found = _histories_of(template, text.read(), name)
    names = [history.name for history in found.histories]
    # One that is taken from the file's name did not pass through its encoding.
    doubtful = [each for each in names if not each.isascii() and each != PurePath(name).stem]
    if doubtful and text.encoding == GUESSED_ENCODING:
        note = f"read the file as Windows-1252; if {doubtful[0]!r} is misspelt, save it as UTF-8"
        return Histories(found.histories, (*found.notes, note))
    return found


def _histories_of(template: AssetModel, text: str, name: str) -> Histories:
    if looks_like_json(text):
        if is_fleet_file(document := parse_json(text, name)):
            fix = "give the files that it learned from, or its 'histories' saved as a file"
            raise FileError(f"{name}: expected histories, but this is a fleet file; {fix}")
        with faults_in(name):
            return Histories(parse_histories(template, document), ())
    table = parse_table(text, name, expected=("cycles", *SIZE_COLUMNS, *NAME_COLUMNS))
    check_units(table)
    if form_of(table) == "long":
        found = long_drafts(template.definition, table, PurePath(name).stem)
    else:
        check_remarks(table, text)
        found = wide_drafts(table, template.gauges)
    if not found.drafts:
        raise table.error(table.header, "there are no readings below this header")
    drafts = [draft.without_repeats(table) for draft in found.drafts]
    histories = tuple(_history(template, table, draft) for draft in drafts)
    return Histories(histories, tuple(_notes(found, drafts)))


def _history(template: AssetModel, table: Table, draft: Draft) -> CrackHistory:
    try:
        source = size_source_of(template, validate(CrackHistory, draft.document()))
        multiple = 2 if draft.holds_half_lengths and source.measures == "2a" else 1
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
