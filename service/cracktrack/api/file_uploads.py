"""From a file in the body of a POST to an asset's observations."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cracktrack.api import forms
from cracktrack.api.file_parameters import Observing
from cracktrack.api.outline import check_outline
from cracktrack.api.problems import RefusalError
from cracktrack.api.settings import Settings
from cracktrack.ingest.files import File, FileError, Limits, ReadOptions, TooLargeError
from cracktrack.ingest.formats.json_records import LINE_BREAK
from cracktrack.ingest.reader import BadRow, open_readings
from cracktrack.ingest.report import FileReport
from cracktrack.tracking import AssetModel, InvalidInputError

_DEFAULT_NAME = "upload"
_MOST_VALUES, _BYTES_A_VALUE = 2**22, 16  # as for a JSON body
_SNIFFED_BYTES = 2**16
_JSON_OPENING = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{|\[\s*(?:[\[\]{"]|$))')
_JSON_LINES = re.compile(LINE_BREAK.encode())
_LINE_TYPES = ("application/x-ndjson", "application/jsonl", "application/x-jsonlines")
_FLAG = re.compile(r"(?<![^ (])--([a-z]+(?:-[a-z]+)?)\b")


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


def media_type_of(content_type: str) -> str:
    return content_type.partition(";")[0].strip().lower()


async def read_file(
    model: AssetModel, content_type: str, body: bytes, query: Observing, settings: Settings
) -> FileRows:
    with _in_http_terms():
        return await asyncio.to_thread(_read, model, content_type, body, query, settings)


@contextmanager
def _in_http_terms() -> Iterator[None]:
    """The reader names a fix by its flag, which is a parameter here."""

    def parameter(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f"?{name}" if name in Observing.model_fields else flag[0]

    try:
        yield
    except FileError as error:
        status = 413 if isinstance(error, TooLargeError) else 422
        raise RefusalError(status, _FLAG.sub(parameter, f"{error!s:.4000}")) from None


def _read(
    model: AssetModel, content_type: str, body: bytes, query: Observing, settings: Settings
) -> FileRows:
    name, content = _only_file(content_type, body)
    if not _JSON_LINES.search(content, endpos=_SNIFFED_BYTES):
        check_outline(content, settings.max_rows)
    most_values = max(_MOST_VALUES, len(content) // _BYTES_A_VALUE)
    limits = Limits(settings.max_rows, most_values, settings.max_body_bytes)
    file = File.of(content, name or query.filename or _DEFAULT_NAME, limits)
    reader = open_readings(model, file, ReadOptions(sources=tuple(query.source)))
    rows, lines = list[object](), list[int]()
    for item in reader:
        rows.append(
            InvalidInputError.at("", item.reason) if isinstance(item, BadRow) else item.document
        )
        lines.append(item.line)
    report = reader.report()
    if reader.first_fault and not (report.observations or query.dry_run):
        raise reader.first_fault
    return FileRows(rows, lines, report)


def _only_file(content_type: str, body: bytes) -> forms.File:
    if media_type_of(content_type) != forms.MEDIA_TYPE:
        return forms.File(None, body)
    first, *others = forms.files_of(content_type, body)
    if others:
        raise RefusalError(422, f"expected one file in the form, got {1 + len(others)}")
    return first
