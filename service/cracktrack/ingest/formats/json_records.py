"""JSON records: one to a line, or in one array."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from cracktrack.ingest import strict_json
from cracktrack.ingest.documents import parse_json
from cracktrack.ingest.files import FileError
from cracktrack.ingest.table import Form
from cracktrack.ingest.text import Text
from cracktrack.tracking import InvalidInputError

LINE_BREAK = r"\}[ \t]*[\r\n]\s*\{"  # between two records; no single JSON document can hold it

_SNIFFED = 2**20  # characters
_SPACE = re.compile(r"[ \t\n]*")


class Record(NamedTuple):
    line: int
    document: object
    fault: str = ""


def form_of(text: Text) -> Form:
    return Form("jsonl" if _has_lines(text) else "json", text.line_count, text.encoding)


def records_of(text: Text) -> Iterator[Record]:
    if _has_lines(text):
        numbered = enumerate(text.lines(), start=1)
        return (_of_line(number, line) for number, line in numbered if line.strip())
    return _of_array(text.read(), text.file.name)


def _has_lines(text: Text) -> bool:
    start = text.read(_SNIFFED).lstrip()
    if not start.startswith("{"):
        return False
    first, _, rest = start.partition("\n")
    return bool(re.search(LINE_BREAK, start) or (rest.strip() and not _of_line(1, first).fault))


def _of_line(number: int, line: str) -> Record:
    try:
        return _checked(number, strict_json.loads(line))
    except json.JSONDecodeError as error:
        return Record(number, None, f"not valid JSON, at character {error.pos + 1}: {error.msg}")
    except RecursionError:
        return Record(number, None, f"is nested more than {strict_json.MAX_DEPTH} deep")


def _checked(line: int, document: object) -> Record:
    try:
        strict_json.check(document)
    except InvalidInputError as error:
        return Record(line, None, str(error))
    return Record(line, document)


def _of_array(text: str, name: str) -> Iterator[Record]:
    """Item by item, so that each knows its line."""
    at = _skip(text, 0)
    if not text.startswith("[", at):
        yield Record(1 + text.count("\n", 0, at), parse_json(text, name))
        return
    line, counted, mark = 1, 0, "["
    try:
        while text.startswith(mark, at):
            at = _skip(text, at + 1)
            if mark == "[" and text.startswith("]", at):
                break
            line, counted = line + text.count("\n", counted, at), at
            document, at = strict_json.load_from(text, at)
            yield _checked(line, document)
            at, mark = _skip(text, at), ","
        if text[at:].rstrip() != "]":
            raise json.JSONDecodeError("Expecting ',' or a last ']'", text, at)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise FileError(f"{place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise FileError(f"{name}: is nested more than {strict_json.MAX_DEPTH} deep") from None


def _skip(text: str, at: int) -> int:
    return space.end() if (space := _SPACE.match(text, at)) else at
