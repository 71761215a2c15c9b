"""From one row of a table to the documents that the API would take for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from cracktrack.ingest.columns import (
    BASELINE,
    BLOCKS,
    FOUND,
    FRAME_EXTRAS,
    REPAIR,
    SERIES,
    SIZE_EXTRAS,
    WAVELENGTHS,
    Columns,
    wavelength_column,
)
from cracktrack.ingest.events import EVENT_COLUMNS, Document, answer_in, events_in, json_in
from cracktrack.ingest.formulas import unescaped
from cracktrack.ingest.measures import factor_for
from cracktrack.ingest.table import FileError, Row, Table
from cracktrack.ingest.times import Times
from cracktrack.tracking import AssetDefinition, Fault

Kind = Literal["strain", "crack_size"]  # an inspection is of the second

_JSON_COLUMNS = {"load.blocks": BLOCKS, "series": SERIES, "repair": REPAIR}  # by their fields


@dataclass(frozen=True)
class RowReader:
    table: Table
    columns: Columns
    asset: AssetDefinition
    chosen_sources: Sequence[str]  # for rows that name none; at most one of each kind
    times: Times | None

    def __post_init__(self) -> None:
        kinds = [self._kind_of(source, row=None) for source in self.chosen_sources]
        for source, kind in zip(self.chosen_sources, kinds, strict=True):
            if kinds.count(kind) > 1:
                raise FileError(f"give --source once for {kind} readings, or add a source column")
            if kind not in self._kinds:
                reason = f"source {source!r} takes {kind} readings, and the file has none"
                raise self.table.error(self.table.header, reason)

    def documents(self, row: Row) -> list[Document]:
        """Whichever the row holds of loads, a repair, a strain frame, and a size or a finding."""
        source = source_in(self.asset, self.table, row)
        source_kind = self._kind_of(source, row) if source else None
        contents = events_in(self.table, row) if self._has_events else []
        is_frame = source_kind == "strain" or (self._kinds == {"strain"} and not contents)
        readings = self._readings(row, is_frame)
        if source and set(readings) - {source_kind}:
            reason = f"source {source!r} takes {source_kind} readings only; this row has others"
            raise self.table.error(row, reason)
        for kind, reading in readings.items():
            contents.append({"source": source or self._source_of(kind, row), **reading})
        stamp = self._stamp(row) if contents else {}
        return [_without_nulls(stamp | content) for content in contents]

    def error(self, row: Row, fault: Fault) -> FileError:
        """Names the column that a document's field, such as `microstrain.S01`, came from."""
        for field, column in _JSON_COLUMNS.items():
            if fault.field.startswith(field):
                within = fault.field.removeprefix(field).removeprefix(".")
                return self.table.error(row, str(Fault(within, fault.reason)), column)
        column = fault.field.removeprefix("microstrain.").replace("load.", "load_")
        if column == "size_mm" and self.columns.size:
            column = self.columns.size
        if column and self.table.has(column):
            hint = "; leave it empty for the source's own" if column.startswith("noise_") else ""
            return self.table.error(row, fault.reason + hint, column)
        return self.table.error(row, str(Fault(column, fault.reason)))

    @cached_property
    def _has_events(self) -> bool:
        return any(map(self.table.has, EVENT_COLUMNS))

    @cached_property
    def _kinds(self) -> set[Kind]:
        sizes = self.columns.size or self.table.has(FOUND)
        held: dict[Kind, object] = {"strain": self.columns.has_frames, "crack_size": sizes}
        return {kind for kind, columns in held.items() if columns}

    def _readings(self, row: Row, is_frame: bool) -> dict[Kind, Document]:
        readings: dict[Kind, Document] = {}
        if frame := self._frame(row, is_frame):
            readings["strain"] = {**frame, **self._numbers(row, FRAME_EXTRAS)}
            readings["strain"]["baseline"] = answer_in(self.table, row, BASELINE)
        if (size_mm := self._size_mm(row)) is not None:
            readings["crack_size"] = {"size_mm": size_mm, **self._numbers(row, SIZE_EXTRAS)}
        if (found := answer_in(self.table, row, FOUND)) is not None:
            readings.setdefault("crack_size", {})["found"] = found
        return readings

    def _frame(self, row: Row, is_frame: bool) -> Document:
        table, columns = self.table, self.columns
        if spectra := _without_nulls({each: json_in(table, row, each) for each in columns.spectra}):
            return spectra
        field, values = "microstrain", {g: table.optional_number(row, g) for g in columns.gauges}
        if columns.gratings:
            field = WAVELENGTHS
            values = {g: table.optional_number(row, wavelength_column(g)) for g in columns.gratings}
        # A frame that lost every gauge still tells the count of cycles, if it surely is a frame.
        is_read = (values and is_frame) or any(value is not None for value in values.values())
        return {field: values} if is_read else {}

    def _numbers(self, row: Row, columns: Sequence[str]) -> Document:
        table = self.table
        return {column: table.optional_number(row, column) for column in filter(table.has, columns)}

    def _size_mm(self, row: Row) -> float | None:
        """In the source's own measure."""
        column = self.columns.size
        size_mm = self.table.optional_number(row, column) if column else None
        if column is None or size_mm is None or column == "size_mm":
            return size_mm
        name = source_in(self.asset, self.table, row) or self._source_of("crack_size", row)
        return factor_for(column, self.asset.sources[name]) * size_mm

    def _stamp(self, row: Row) -> Document:
        time = self.times and self.times.of(row)
        if self.times and not time and not self.table.has("cycles"):
            raise self.table.error(row, "expected a time, got none", self.times.columns[0])
        return {
            "cycles": self.table.number(row, "cycles") if self.table.has("cycles") else None,
            "id": text_in(self.table, row, "id") or None,
            "time": time and time.isoformat(),
        }

    def _kind_of(self, source: str, row: Row | None) -> Kind:
        if source in self.asset.sources:
            return "strain" if self.asset.sources[source].kind == "strain" else "crack_size"
        reason = (
            f"unknown source {source!r:.140}; the asset has {_listed(list(self.asset.sources))}"
        )
        raise self.table.error(row, reason, "source") if row else FileError(f"--source: {reason}")

    def _source_of(self, kind: Kind, row: Row) -> str:
        sources = self.asset.sources
        fitting = [name for name in sources if self._kind_of(name, row) == kind]
        if kind == "crack_size" and answer_in(self.table, row, FOUND) is not None:
            fitting = [name for name in fitting if sources[name].kind == "inspection"] or fitting
        match [name for name in fitting if name in self.chosen_sources] or fitting:
            case [source]:
                return source
            case []:
                raise self.table.error(row, f"the asset has no source of kind {kind!r}")
            case _:
                reason = f"could be from any of {_listed(fitting)}"
                raise self.table.error(row, f"{reason}; give --source, or add a source column")


def text_in(table: Table, row: Row, column: str) -> str:
    """Empty where the table has no such column."""
    return unescaped(table.text(row, column)) if table.has(column) else ""


def source_in(asset: AssetDefinition, table: Table, row: Row) -> str:
    """As the asset spells it, where only the letter case differs."""
    if not (written := text_in(table, row, "source")):
        return ""
    alike = [name for name in asset.sources if name.casefold() == written.casefold()]
    return alike[0] if len(alike) == 1 else written


def _without_nulls(document: Document) -> Document:
    return {field: value for field, value in document.items() if value is not None}


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
