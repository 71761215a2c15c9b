"""The rows of a table of readings, each checked against its asset."""

from collections.abc import Iterator

from cracktrack.ingest.columns import find_columns
from cracktrack.ingest.events import Document
from cracktrack.ingest.files import FileError, ReadOptions, RowError
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.report import ColumnReport
from cracktrack.ingest.rows import RowReader, zoned_time
from cracktrack.ingest.stray_units import check_units
from cracktrack.ingest.table import Row, Table
from cracktrack.tracking import AssetModel, InvalidInputError, Observation, parse_observation

_SPECIMEN_COLUMNS = ("specimen", "specimen_id", "asset", "asset_id")
_MOST_SPECIMENS = 10_000  # that are counted


class TableRows:
    def __init__(self, model: AssetModel, table: Table, options: ReadOptions) -> None:
        self.name, self.form = table.name, table.form
        self.header_line: int | None = table.header.line
        self._model, self._table = model, table
        columns = find_columns(table, model.gauges)
        _check_one_specimen(table)
        if columns.size:
            check_units(table)
        reads_time = _has_zoned_times(table)
        self._reader = RowReader(table, columns, model.definition, options.sources, reads_time)

    def __iter__(self) -> Iterator[tuple[int, list[tuple[Document, Observation]] | RowError]]:
        for row in self._table.scan():
            try:
                yield row.line, self._read(row)
            except RowError as error:
                if error.line != row.line:  # the header's fault
                    raise
                yield row.line, error

    def columns(self) -> list[ColumnReport]:
        roles = {self._table.position(c): role for c, role in self._reader.columns.roles.items()}
        if self._table.has("time") and not self._reader.reads_time:
            del roles[self._table.position("time")]
        return [
            ColumnReport(position=at + 1, heading=heading, role=roles.get(at), unit=None)
            for at, heading in enumerate(self._table.header.cells)
        ]

    def decimal_mark(self) -> str | None:
        return self._table.marks.of_file()

    def notes(self) -> Iterator[str]:
        for column in self._reader.columns.ignored:
            yield f"ignored the column {column!r}"
        if self._table.has("time") and not self._reader.reads_time:
            yield "ignored the time column, which is not all RFC 3339 times with an offset"

    def _read(self, row: Row) -> list[tuple[Document, Observation]]:
        documents = self._reader.documents(self._table.checked(row))
        try:
            return [(each, parse_observation(self._model, each)) for each in documents]
        except InvalidInputError as error:
            raise self._reader.error(row, error.faults[0]) from None


def _check_one_specimen(table: Table) -> None:
    """Specimens read at different cycles never clash, yet they would pass for one wild crack."""
    for column in filter(table.has, _SPECIMEN_COLUMNS):
        first_lines: dict[str, int] = {}
        for row in table.scan():
            if (name := table.text(row, column)) and len(first_lines) < _MOST_SPECIMENS:
                first_lines.setdefault(name, row.line)
        if len(first_lines) > 1:
            raise FileError(
                f"{table.name}: column {column!r} has {len(first_lines)} different values, which "
                f"start at {describe_lines(first_lines.values())}; keep the rows of one"
            )


def _has_zoned_times(table: Table) -> bool:
    if not table.has("time"):
        return False
    return all(map(zoned_time, filter(None, (table.text(row, "time") for row in table.scan()))))
