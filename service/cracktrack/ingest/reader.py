"""The one way from a file and an asset to a stream of observations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.events import Document
from cracktrack.ingest.files import NO_OPTIONS, File, ReadOptions, RowError
from cracktrack.ingest.layout import column_key, looks_like_json
from cracktrack.ingest.lines import Lines
from cracktrack.ingest.record_rows import RecordRows
from cracktrack.ingest.report import BadRow, ColumnReport, FileReport, Sample
from cracktrack.ingest.table import Form, delimited_table
from cracktrack.ingest.table_rows import TableRows
from cracktrack.ingest.text import text_of
from cracktrack.tracking import AssetModel, Observation

__all__ = ["BadRow", "Parsed", "Reader", "open_readings"]

_SAMPLES, _MOST_BAD_ROWS = 5, 100


@dataclass(frozen=True, slots=True)
class Parsed:
    line: int
    document: Document  # as the API takes it
    observation: Observation


class Rows(Protocol):
    """Gives each row's line, and its documents with their observations, or its fault."""

    name: str
    form: Form
    header_line: int | None

    def __iter__(
        self,
    ) -> Iterator[tuple[int, Sequence[tuple[Document, Observation]] | RowError]]: ...
    def columns(self) -> list[ColumnReport]: ...
    def decimal_mark(self) -> str | None: ...
    def notes(self) -> Iterator[str]: ...


class Reader:
    """Yields a file's observations and bad rows in the file's order, once, holding only counts."""

    def __init__(self, rows: Rows, file: File | None = None) -> None:
        self.name, self.last_line = rows.name, rows.form.last_line
        self.first_fault: RowError | None = None
        self._rows, self._file = rows, file
        self._row_count = self._observation_count = self._bad_count = 0
        self._first: list[Sample] = []
        self._bad: list[BadRow] = []
        self._empty = Lines()

    def __iter__(self) -> Iterator[Parsed | BadRow]:
        for line, found in self._rows:
            self._row_count += 1
            if isinstance(found, RowError):
                yield self._bad_row(found)
            elif not found:
                self._empty.add(line)
            else:
                yield from (self._parsed(line, *each) for each in found)
            if self._file:
                self._file.check(rows=max(self._row_count, self._observation_count))
        if not (self._observation_count or self._bad_count):
            header_line = self._rows.header_line
            below = " below this header" if header_line else ""
            raise RowError(self.name, header_line or 1, f"there are no readings{below}")

    def notes(self) -> list[str]:
        """On what the rows so far held that was not used, and on what was assumed."""
        skipped = [f"skipped {self._empty}, with no reading"] if self._empty.count else []
        return [*self._rows.form.notes, *self._rows.notes(), *skipped]

    def report(self) -> FileReport:
        form, columns = self._rows.form, self._rows.columns()
        return FileReport(
            name=self.name,
            format=form.format,
            encoding=form.encoding,
            separator=form.separator,
            decimal_mark=self._rows.decimal_mark(),
            sheet=form.sheet,
            header_line=self._rows.header_line,
            columns=columns,
            ignored=[each.heading for each in columns if each.role is None and each.heading],
            rows=self._row_count,
            observations=self._observation_count,
            bad_row_count=self._bad_count,
            first=self._first,
            bad_rows=self._bad,
            notes=self.notes(),
        )

    def _parsed(self, line: int, document: Document, observation: Observation) -> Parsed:
        self._observation_count += 1
        if len(self._first) < _SAMPLES:
            shown = observation.model_dump(mode="json", exclude_none=True)
            self._first.append(Sample(line=line, observation=shown))
        return Parsed(line, document, observation)

    def _bad_row(self, error: RowError) -> BadRow:
        bad = BadRow(line=error.line, reason=error.reason)
        self.first_fault = self.first_fault or error
        self._bad_count += 1
        if len(self._bad) < _MOST_BAD_ROWS:
            self._bad.append(bad)
        return bad


def open_readings(model: AssetModel, file: File, options: ReadOptions = NO_OPTIONS) -> Reader:
    """Raise `FileError` if the file as a whole is not understood. So may the reader, later."""
    text = text_of(file, options.encoding)
    if looks_like_json(text.read(1000)):
        return Reader(RecordRows(model, text, options), file)
    keys = set(map(column_key, ("cycles", *SIZE_COLUMNS, *model.gauges)))
    table = delimited_table(text, lambda heading: column_key(heading) in keys, options)
    return Reader(TableRows(model, table, options), file)
