"""From the bytes of a request to JSON that is safe to validate."""

import asyncio
import json
from typing import NamedTuple

from cracktrack.api.outline import TOO_DEEP, check_outline
from cracktrack.api.problems import RefusalError
from cracktrack.api.receiving import read_body
from cracktrack.api.settings import Settings
from cracktrack.ingest import strict_json
from cracktrack.tracking import InvalidInputError

__all__ = ["Rows", "parse_document", "parse_rows", "read_body"]

_INLINE_BYTES = 16_384  # parsing this much takes about as long as handing it to a thread


class Rows(NamedTuple):
    rows: list[object]  # each is JSON, or the `InvalidInputError` that it raised
    is_batch: bool


async def parse_document(body: bytes) -> object:
    document = await asyncio.to_thread(_parse, body)
    await asyncio.to_thread(strict_json.check, document)
    return document


async def parse_rows(body: bytes, settings: Settings) -> Rows:
    if len(body) <= _INLINE_BYTES:
        return _rows(body, settings.max_rows)
    return await asyncio.to_thread(_rows, body, settings.max_rows)


def _rows(body: bytes, max_rows: int) -> Rows:
    document = _parse(body, max_rows)
    if not isinstance(document, list):
        return Rows([_row(document)], is_batch=False)
    if len(document) > max_rows:
        raise RefusalError(413, f"expected at most {max_rows} rows, got {len(document)}")
    return Rows([_row(row) for row in document], is_batch=True)


def _parse(body: bytes, max_rows: int | None = None) -> object:
    check_outline(body, max_rows)
    try:
        return strict_json.loads(body.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise RefusalError(400, f"the body is not UTF-8, at byte {error.start}") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise RefusalError(400, f"the body is not valid JSON, at {place}: {error.msg}") from None
    except RecursionError:
        raise RefusalError(400, TOO_DEEP) from None


def _row(document: object) -> object:
    try:
        strict_json.check(document)
    except InvalidInputError as error:
        return error
    if isinstance(document, dict):
        document.pop("flag", None)  # an exported record has one, which is the filter's to give
    return document
