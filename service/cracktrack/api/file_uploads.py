"""From a file in the body of a POST to an asset's observations."""

import re
from functools import partial
from typing import NamedTuple

from cracktrack.api import forms
from cracktrack.api.file_parameters import Observing
from cracktrack.api.file_reading import in_http_terms, limits_of, media_type_of, off_the_loop
from cracktrack.api.outline import check_outline
from cracktrack.api.problems import RefusalError
from cracktrack.api.settings import Settings
from cracktrack.ingest.files import NO_OPTIONS, File
from cracktrack.ingest.formats.json_records import LINE_BREAK
from cracktrack.ingest.reader import BadRow, Reader, open_readings
from cracktrack.ingest.record_rows import RecordRows
from cracktrack.ingest.report import FileReport
from cracktrack.ingest.text import text_of
from cracktrack.tracking import AssetModel, InvalidInputError

_DEFAULT_NAME = "upload"
_SNIFFED_BYTES = 2**16
_JSON_OPENING = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{|\[\s*(?:[\[\]{"]|$))')
_JSON_LINES = re.compile(LINE_BREAK.encode())
_LINE_TYPES = ("application/x-ndjson", "application/jsonl", "application/x-jsonlines")


class FileRows(NamedTuple):
    rows: list[object]  # each is JSON, or the `InvalidInputError` that it raised
    lines: list[int]
    report: FileReport


def is_file(content_type: str, body: bytes) -> bool:
    """Gateways send JSON under any type, so the body has a say. A lone line is never a table."""
    media_type = media_type_of(content_type)
    if media_type == "application/json":
        return False
    if media_type in (forms.MEDIA_TYPE, *_LINE_TYPES):
        return True
    start = body[:_SNIFFED_BYTES]
    if _JSON_OPENING.match(start):
        return bool(_JSON_LINES.search(start))
    return bool(re.search(rb"[\r\n\0]", start.strip()))


async def read_file(
    model: AssetModel, content_type: str, body: bytes, query: Observing, settings: Settings
) -> FileRows:
    return await off_the_loop(partial(_read, model, content_type, body, query, settings))


def _read(
    model: AssetModel, content_type: str, body: bytes, query: Observing, settings: Settings
) -> FileRows:
    name, content = _only_file(content_type, body)
    if not _JSON_LINES.search(content, endpos=_SNIFFED_BYTES):
        check_outline(content, settings.max_rows)
    limits = limits_of(settings, settings.max_rows)
    file = File.of(content, name or query.filename or _DEFAULT_NAME, limits)
    if query.describes_a_file or is_file(content_type, body):
        reader = open_readings(model, file, query.options())
    else:  # the dry run of a plain JSON body, which is never taken for a table
        reader = Reader(RecordRows(model, text_of(file, "utf-8"), NO_OPTIONS), file)
    rows, lines = list[object](), list[int]()
    for item in reader:
        if isinstance(item, BadRow):
            item.reason = in_http_terms(item.reason)
        rows.append(
            InvalidInputError.at("", item.reason) if isinstance(item, BadRow) else item.document
        )
        lines.append(item.line)
    report = reader.report()
    if reader.first_fault and not (report.observations or query.dry_run):
        raise reader.first_fault
    report.notes = list(map(in_http_terms, report.notes))
    return FileRows(rows, lines, report)


def _only_file(content_type: str, body: bytes) -> forms.File:
    if media_type_of(content_type) != forms.MEDIA_TYPE:
        return forms.File(None, body)
    first, *others = forms.files_of(content_type, body)
    if others:
        raise RefusalError(422, f"expected one file in the form, got {1 + len(others)}")
    return first
