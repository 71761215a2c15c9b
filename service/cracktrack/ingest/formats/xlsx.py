"""Excel workbooks, read a block of rows at a time."""

import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

import openpyxl

from cracktrack.ingest.files import File, FileError
from cracktrack.ingest.formats.grids import Grid
from cracktrack.ingest.layout import Row, without_empty_end
from cracktrack.ingest.numerals import Exact

_BLOCK_ROWS = 100
_LAST_ROW = 2**20  # of any sheet


def grids(file: File) -> list[Grid]:
    """Of the sheets that are shown."""
    with _explained(file), file.open() as stream, zipfile.ZipFile(stream) as archive:
        # The library stops at each member's declared size, so these cannot be understated.
        file.check(unpacked_bytes=sum(member.file_size for member in archive.infolist()))
    with _workbook(file) as book:
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return [Grid(s.title, partial(_rows, file, s.title), s.max_row or 0) for s in shown]


@contextmanager
def _workbook(file: File) -> Iterator[Any]:
    with file.open() as stream:
        with _explained(file):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield book


def _rows(file: File, title: str) -> Iterator[Row]:
    with _workbook(file) as book:
        sheet = book[title]
        sheet.reset_dimensions()  # some programs understate them, which would hide rows
        with closing(sheet.iter_rows(values_only=True)) as all_values:
            numbered = enumerate(islice(all_values, _LAST_ROW), start=1)
            while True:
                with _explained(file):
                    block = list(islice(numbered, _BLOCK_ROWS))
                if not block:
                    return
                for number, values in block:
                    if cells := without_empty_end(list(map(_cell, values))):
                        yield Row(number, cells)


@contextmanager
def _explained(file: File) -> Iterator[None]:
    """The library fails in many ways at a damaged file, and warns of styles that it drops."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (FileError, MemoryError):
        raise
    except Exception as error:
        reason = "is a zip archive, but no readable xlsx workbook; save it as xlsx or CSV"
        raise FileError(f"{file.name}: {reason} ({error!s:.100})") from None


def _cell(value: object) -> str:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Exact(value)
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, timedelta):
        return str(value)
    return "" if value is None else str(value).strip()
