"""What each column of a table of readings means to an asset."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import Table
from cracktrack.tracking.load_definitions import Block

SIZE_COLUMNS = ("size_mm", "half_length_mm")  # the first that a table has is the one read
SIZE_EXTRAS, FRAME_EXTRAS = ("noise_mm",), ("frame_force_n", "noise_microstrain", "temperature_c")
LOAD_COLUMNS = {f"load_{field}": field for field in Block.model_fields if field != "cycles"}
BLOCKS, REPEATS, SERIES = "load_blocks", "load_repeats_every_cycles", "load_series"
BASELINE, FOUND, REPAIR = "baseline", "found", "repair"
_OPTIONAL_COLUMNS = ("source", "id", "time", BLOCKS, REPEATS, SERIES, FOUND, REPAIR)
_LOOK_ALIKES = str.maketrans("oil", "011")


@dataclass(frozen=True)
class Columns:
    size: str | None
    gauges: tuple[str, ...]
    ignored: tuple[str, ...]  # as the file spells them
    roles: Mapping[str, str]  # the field that each column which is read goes to


def find_columns(table: Table, gauges: Sequence[str]) -> Columns:
    """Raise `FileError` if the table has no readings, or seems to misspell a gauge."""
    size = next(filter(table.has, SIZE_COLUMNS), None)
    present = tuple(filter(table.has, gauges))
    of_readings = [
        *((size, *SIZE_EXTRAS) if size else ()),
        *((*FRAME_EXTRAS, BASELINE) if present else ()),
    ]
    used = ["cycles", *present, *of_readings, *LOAD_COLUMNS, *_OPTIONAL_COLUMNS]
    used_keys = set(map(column_key, used))
    ignored = tuple(column for column in table.columns if column_key(column) not in used_keys)

    absent = [gauge for gauge in gauges if gauge not in present]
    for column in ignored:
        if _resembles_a_gauge(column, gauges, absent):
            reason = f"unknown gauge {column!r}; the asset's gauges are {', '.join(gauges)}"
            raise table.error(table.header, reason)
    if not table.has("cycles") or not (size or present or table.has(FOUND)):
        wanted = f"'size_mm' or gauges ({', '.join(gauges)})" if gauges else "'size_mm'"
        found = ", ".join(map(repr, table.columns))
        reason = f"expected the columns 'cycles' and {wanted}; found {found:.300}"
        raise table.error(table.header, reason)
    roles = {c: f"microstrain.{c}" if c in present else c for c in filter(table.has, used)}
    return Columns(size, present, ignored, roles)


def _resembles_a_gauge(column: str, gauges: Sequence[str], absent: Sequence[str]) -> bool:
    """Either it is named as the gauges are (S1, S21, SO1), or it is close to an absent one."""
    if _shape(column) in map(_shape, gauges):
        return True
    key, absent_keys = column_key(column), list(map(column_key, absent))
    holds_one = any(len(gauge) > 1 and gauge in key for gauge in absent_keys)
    return holds_one or bool(get_close_matches(key, absent_keys, cutoff=0.75))


def _shape(name: str) -> str:
    key = column_key(name)
    return re.sub(r"\d+", "#", key.translate(_LOOK_ALIKES)) if re.search(r"\d", key) else key
