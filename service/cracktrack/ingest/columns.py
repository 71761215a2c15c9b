"""What each column of a table of readings means to an asset."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import Table
from cracktrack.tracking.load_definitions import Block

# The first that a table has is the one read. Each holds this multiple of a, or the source's own.
SIZE_MULTIPLES = {"size_mm": None, "half_length_mm": 1, "total_length_mm": 2}
SIZE_COLUMNS = tuple(SIZE_MULTIPLES)
SIZE_EXTRAS, FRAME_EXTRAS = ("noise_mm",), ("frame_force_n", "noise_microstrain", "temperature_c")
LOAD_COLUMNS = {f"load_{field}": field for field in Block.model_fields if field != "cycles"}
BLOCKS, REPEATS, SERIES = "load_blocks", "load_repeats_every_cycles", "load_series"
BASELINE, FOUND, REPAIR = "baseline", "found", "repair"
SPECTRA = WAVELENGTHS, PEAKS = "wavelength_nm", "peaks_nm"  # each holds a whole frame, as JSON

_OPTIONAL_COLUMNS = ("source", "id", BLOCKS, REPEATS, SERIES, FOUND, REPAIR, *LOAD_COLUMNS)
PLAIN_COLUMNS = (*_OPTIONAL_COLUMNS, BASELINE, *SPECTRA)

_LOOK_ALIKES = str.maketrans("oil", "011")
_MOST_COMPARED = 500  # of the ignored columns, with the gauges' names


@dataclass(frozen=True)
class Columns:
    size: str | None
    gauges: tuple[str, ...]  # that have a column of strain
    gratings: tuple[str, ...]  # that have one of wavelengths, where none has one of strain
    spectra: tuple[str, ...]
    roles: Mapping[str, str]  # the field that each column which is read goes to

    @property
    def has_frames(self) -> bool:
        return bool(self.gauges or self.gratings or self.spectra)


def wavelength_column(grating: str) -> str:
    return f"{WAVELENGTHS}.{grating}"


def find_columns(table: Table, gauges: Sequence[str], gratings: Sequence[str] = ()) -> Columns:
    """Raise `FileError` if the table has no readings, or seems to misspell a gauge."""
    size = next(filter(table.has, SIZE_COLUMNS), None)
    present = tuple(filter(table.has, gauges))
    optical = tuple(name for name in gratings if table.has(wavelength_column(name)))
    if present or not set(optical) & set(gauges):
        optical = ()
    spectra = tuple(filter(table.has, SPECTRA))
    used = [
        *("cycles", *present, *map(wavelength_column, optical), *spectra, *_OPTIONAL_COLUMNS),
        *((size, *SIZE_EXTRAS) if size else ()),
        *((*FRAME_EXTRAS, BASELINE) if present or optical or spectra else ()),
    ]
    roles = {c: f"microstrain.{c}" if c in present else c for c in filter(table.has, used)}
    absent = [gauge for gauge in gauges if gauge not in (*present, *optical)]
    unknown = [name for at, name in enumerate(table.header.cells) if at not in table.meanings]
    for column in filter(None, unknown[:_MOST_COMPARED]):
        if _resembles_a_gauge(column[:200], gauges, absent):
            reason = f"unknown gauge {column!r:.140}; the asset's gauges are {', '.join(gauges)}"
            fix = f"; correct it, or give --column '{column:.140}=GAUGE' or '{column:.140}=ignore'"
            raise table.error(table.header, reason + fix)
    if not (size or present or optical or spectra or table.has(FOUND)):
        raise missing_columns(table, gauges)
    return Columns(size, present, optical, spectra, roles)


def missing_columns(table: Table, gauges: Sequence[str]) -> Exception:
    wanted = f"'size_mm' or gauges ({', '.join(gauges)})" if gauges else "'size_mm'"
    reason = f"expected the columns 'cycles' and {wanted}; found {table.listed_headings}"
    return table.error(table.header, f"{reason}; say which is which with --column 'HEADING=cycles'")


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
