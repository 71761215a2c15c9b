"""JSON records that are written as the API takes them."""

from collections.abc import Iterator

from cracktrack.ingest.events import Document
from cracktrack.ingest.files import FileError, ReadOptions, RowError
from cracktrack.ingest.formats.json_records import Record, form_of, records_of
from cracktrack.ingest.report import FileReport
from cracktrack.ingest.text import Text
from cracktrack.tracking import AssetModel, InvalidInputError, Observation, parse_observation

_MOST_FAULTS = 5  # named for one record
_FRAME_FIELDS, _SIZE_FIELDS = {"microstrain", "wavelength_nm", "peaks_nm"}, {"size_mm", "found"}


class RecordRows:
    def __init__(self, model: AssetModel, text: Text, options: ReadOptions) -> None:
        self.name, self.form = text.file.name, form_of(text)
        self.header_line: int | None = None
        self._model, self._text, self._sources = model, text, options.sources
        if unknown := [name for name in options.sources if name not in model.sources]:
            listed = ", ".join(map(repr, model.sources))
            raise FileError(f"--source: unknown source {unknown[0]!r:.140}; the asset has {listed}")

    def __iter__(self) -> Iterator[tuple[int, list[tuple[Document, Observation]] | RowError]]:
        for record in records_of(self._text):
            yield record.line, self._read(record)

    def described(self, report: FileReport) -> FileReport:
        return report

    def notes(self) -> Iterator[str]:
        return iter(())

    def _read(self, record: Record) -> list[tuple[Document, Observation]] | RowError:
        if not isinstance(document := record.document, dict):
            return RowError(self.name, record.line, record.fault or "expected a JSON object")
        document.pop("flag", None)  # an exported record has one, which is the filter's to give
        for name in self._sources:
            is_strain = self._model.definition.sources[name].kind == "strain"
            if document.keys() & (_FRAME_FIELDS if is_strain else _SIZE_FIELDS):
                document.setdefault("source", name)
        try:
            return [(document, parse_observation(self._model, document))]
        except InvalidInputError as error:
            reason = "; ".join(f"{fault!s:.400}" for fault in error.faults[:_MOST_FAULTS])
            return RowError(self.name, record.line, reason)
