"""The one way from a file and an asset to a stream of observations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from cracktrack.ingest.events import Document
from cracktrack.ingest.files import NO_OPTIONS, File, ReadOptions, RowError
from cracktrack.ingest.formats.json_tables import is_flat, json_table
from cracktrack.ingest.formats.opening import open_file
from cracktrack.ingest.lines import Lines
from cracktrack.ingest.record_rows import RecordRows
from cracktrack.ingest.report import BadRow, FileReport, Sample, fields_of
from cracktrack.ingest.table import Form, Table
from cracktrack.ingest.table_rows import TableRows, vocabulary_of
from cracktrack.tracking import AssetModel, Finding, Observation, SizeReading

__all__ = ["BadRow", "Parsed", "Reader", "open_readings"]

_SAMPLES, _MOST_BAD_ROWS = 5, 100
_API_FIELDS = {*SizeReading.model_fields, *Finding.model_fields, "flag"}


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
    def described(self, report: FileReport) -> FileReport: ...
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
            raise RowError(self.name, header_line or 0, f"there are no readings{below}")

    def notes(self) -> list[str]:
        """On what the rows so far held that was not used, and on what was assumed."""
        skipped = [f"skipped {self._empty}, with no reading"] if self._empty.count else []
        return [*self._rows.form.notes, *self._rows.notes(), *skipped]

    def report(self) -> FileReport:
        report = FileReport(
            **fields_of(self.name, self._rows.form),
            rows=self._row_count,
            observations=self._observation_count,
            bad_row_count=self._bad_count,
            first=self._first,
            bad_rows=self._bad,
            notes=self.notes(),
        )
        return self._rows.described(report)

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
    content = open_file(file, vocabulary_of(model, options), options)
    if isinstance(content, Table):
        return Reader(TableRows(model, content, options), file)
    if options.columns or is_flat(content, _API_FIELDS):
        return Reader(TableRows(model, json_table(content), options), file)
    return Reader(RecordRows(model, content, options), file)
