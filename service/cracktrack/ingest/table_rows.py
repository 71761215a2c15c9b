"""The rows of a table of readings, each checked against its asset."""

from collections.abc import Iterator, Mapping
from itertools import islice

from cracktrack.ingest.columns import Columns, find_columns, missing_columns
from cracktrack.ingest.doubts import check_no_new_header
from cracktrack.ingest.events import Document
from cracktrack.ingest.files import FileError, ReadOptions, RowError
from cracktrack.ingest.headings import meaning_notes, understood
from cracktrack.ingest.history_columns import NAME_COLUMNS
from cracktrack.ingest.lines import describe_lines
from cracktrack.ingest.measures import check_measure
from cracktrack.ingest.report import FileReport
from cracktrack.ingest.rows import RowReader
from cracktrack.ingest.table import Row, Table
from cracktrack.ingest.times import Times
from cracktrack.ingest.unit_rows import check_unit_column
from cracktrack.ingest.vocabulary import Vocabulary
from cracktrack.tracking import AssetModel, InvalidInputError, Observation, parse_observation

# Fewer than name a history: in a logger's file, `sample` or `name` may change with each row.
_SPECIMEN_COLUMNS = tuple(
    name for name in NAME_COLUMNS if name.startswith(("specimen", "asset", "coupon", "panel"))
)
_MOST_SPECIMENS = 10_000  # that are counted
_MOST_IGNORED = 50  # that get a note
_NEAR_NM = 10.0  # a loaded grating stays this close to its base


class TableRows:
    def __init__(self, model: AssetModel, table: Table, options: ReadOptions) -> None:
        self._vocabulary = vocabulary_of(model, options)
        table = understood(table, self._vocabulary, options)
        self.name, self.form = table.name, table.form
        self.header_line: int | None = table.header.line or None
        self._model, self._table, self._time_note = model, table, ""
        bases_nm = _bases_nm(model)
        columns = find_columns(table, model.gauges, _gratings(model))
        times = self._times(options)
        self._roles = {**columns.roles, **dict.fromkeys(times.columns if times else (), "time")}
        table.check_in_step(self._roles)
        _check_one_specimen(table)
        _check_no_wavelengths(table, columns, bases_nm)
        if columns.size:
            check_measure(table, columns.size, model.definition)
            check_unit_column(table, columns.size)
        self._reader = RowReader(table, columns, model.definition, options.sources, times)

    def __iter__(self) -> Iterator[tuple[int, list[tuple[Document, Observation]] | RowError]]:
        for row in self._table.scan():
            try:
                yield row.line, self._read(row)
            except RowError as error:
                if error.line != row.line:  # the header's fault
                    raise
                check_no_new_header(self._table, row, self._vocabulary)
                yield row.line, error

    def described(self, report: FileReport) -> FileReport:
        return report.with_table(self._table, self._roles)

    def notes(self) -> Iterator[str]:
        table = self._table
        yield from meaning_notes(table, list(self._roles))
        noted = [*self._roles, *(Times(table, ReadOptions()).columns if self._time_note else ())]
        for heading in table.headings_apart_from(noted)[:_MOST_IGNORED]:
            yield f"ignored the column {heading!r:.140}"
        if self._time_note:
            yield self._time_note

    def _read(self, row: Row) -> list[tuple[Document, Observation]]:
        documents = self._reader.documents(self._table.checked(row))
        try:
            return [(each, parse_observation(self._model, each)) for each in documents]
        except InvalidInputError as error:
            raise self._reader.error(row, error.faults[0]) from None

    def _times(self, options: ReadOptions) -> Times | None:
        """Beside a count of cycles, times that cannot all be read are left out with a note."""
        table, usage = self._table, self._model.definition.usage
        times = Times(table, options)
        if not table.has("cycles"):
            if not times.columns:
                raise missing_columns(table, self._model.gauges)
            if usage is None or usage.start_time is None:
                raise table.error(
                    table.header,
                    "there are times but no cycles; give the asset a rate and usage.start_time, "
                    "or name the count with --column 'HEADING=cycles'",
                )
        elif not times.columns:
            return None
        elif not (options.time_zone or options.date_order or options.start_time):
            try:
                for row in table.scan():
                    times.of(row)
            except FileError as error:
                cause = str(error).removeprefix(f"{table.name}, ")
                self._time_note = f"ignored the time column, for {cause}"
                return None
        return times


def vocabulary_of(model: AssetModel, options: ReadOptions) -> Vocabulary:
    return Vocabulary(model.gauges, _gratings(model), _SPECIMEN_COLUMNS, options.columns)


def _gratings(model: AssetModel) -> list[str]:
    """Any gauge may have wavelengths, so that a lack of calibration is named as such."""
    return list(dict.fromkeys([*model.gauges, *_bases_nm(model)]))


def _bases_nm(model: AssetModel) -> dict[str, float]:
    sources = model.definition.sources.values()
    calibrations = [source.fbg for source in sources if source.kind == "strain" and source.fbg]
    return {name: each.base_nm for fbg in calibrations for name, each in fbg.gratings.items()}


def _check_no_wavelengths(table: Table, columns: Columns, bases_nm: Mapping[str, float]) -> None:
    """1530 is a fair strain, so wavelengths with no unit would pass for it."""
    bare = [
        g for g in columns.gauges if g in bases_nm and not table.meanings[table.position(g)].unit
    ]
    for row in islice(table.scan(), 10 if bare else 0):
        try:
            values = {gauge: table.optional_number(row, gauge) for gauge in bare}
        except RowError:
            continue
        if read := [abs(value - bases_nm[g]) < _NEAR_NM for g, value in values.items() if value]:
            if not all(read):
                return
            reason = "the gauges have no unit, and read as wavelengths would; give --gauge-unit"
            raise table.error(table.header, f"{reason} as nm or microstrain")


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
