"""Pages of the log and of the history as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cracktrack.api.replies import HistoryEntry
from cracktrack.ingest.columns import (
    BASELINE,
    BLOCKS,
    FOUND,
    LOAD_COLUMNS,
    REPAIR,
    REPEATS,
    SERIES,
    SPECTRA,
)
from cracktrack.ingest.formulas import escaped
from cracktrack.tracking.results import Summary

_SUMMARIES = ("size_mm", "x_mm", "y_mm", "rul_cycles", "ln_c", "m")
_HISTORY_COLUMNS = (
    *("cycles", "record_cycles", "source", "id", "flag", "observations", "status"),
    *(f"{name}_{statistic}" for name in _SUMMARIES for statistic in Summary.model_fields),
    *("beyond_horizon", "warnings", "crack_probability", "safe_life_cycles", "repairs", "kind"),
)
_RECORD_COLUMNS = (
    *("cycles", "source", "id", "time", "flag", "size_mm", "frame_force_n"),
    *LOAD_COLUMNS,
)
_LATER_COLUMNS = (  # after the gauges, as programs may count the others
    *("noise_mm", "noise_microstrain", "temperature_c"),
    *(BASELINE, FOUND, REPAIR, BLOCKS, REPEATS, SERIES, *SPECTRA),
)


def observations_csv(documents: Sequence[Mapping[str, Any]], gauges: Sequence[str]) -> str:
    """`gauges` get a column even if this page lacks them, so that all pages line up."""
    seen = (gauge for each in documents for gauge in each.get("microstrain", ()))
    gauges = list(dict.fromkeys([*gauges, *seen]))
    rows = (
        [
            *_cells(each, _RECORD_COLUMNS),
            *map(each.get("microstrain", {}).get, gauges),
            *_cells({SERIES: each.get("series"), **each}, _LATER_COLUMNS),
        ]
        for each in documents
    )
    return _table([*_RECORD_COLUMNS, *gauges, *_LATER_COLUMNS], rows)


def history_csv(entries: Iterable[HistoryEntry]) -> str:
    return _table(_HISTORY_COLUMNS, map(_history_row, entries))


def _history_row(entry: HistoryEntry) -> list[object]:
    fields = entry.model_dump()
    codes = " ".join(warning.code for warning in entry.warnings)
    # `cycles` is the estimate's, which stays behind `record_cycles` if the record was set aside.
    fields = fields["record"] | fields | fields["diagnosis"] | fields["growth"]
    return _cells(fields | {"warnings": codes}, _HISTORY_COLUMNS)


def _cells(fields: Mapping[str, Any], columns: Sequence[str]) -> list[object]:
    nested = {
        f"{name}_{member}": value
        for name, members in fields.items()
        if isinstance(members, dict)
        for member, value in members.items()
    }
    return [fields.get(column, nested.get(column)) for column in columns]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in (header, *rows))
    return text.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, bool | dict | list):
        return json.dumps(cell, separators=(",", ":"))
    return escaped(cell) if isinstance(cell, str) else cell
