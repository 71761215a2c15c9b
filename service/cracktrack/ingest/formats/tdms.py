"""NI's TDMS. A group is a sheet, a channel is a column, and a sample's number is its line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from nptdms import TdmsFile
from numpy.typing import NDArray

from cracktrack.ingest.files import File, FileError
from cracktrack.ingest.formats.grids import SAMPLE_TIME, Grid
from cracktrack.ingest.layout import Row
from cracktrack.ingest.numerals import Exact

_BLOCK_VALUES = 2**17
_NO_START = np.datetime64("1905-01-01")  # LabVIEW's zero is in 1904, and stands for none
_CUT_SHORT = "the file ends within a segment, as after a crash; only its whole rows were read"


def grids(file: File) -> list[Grid]:
    with _opened(file) as tdms:
        is_cut = tdms.file_status.incomplete_final_segment
        groups = {group.name: _channels(group) for group in tdms.groups()}
        return [
            _grid(file, name, channels, is_cut) for name, channels in groups.items() if channels
        ]


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    """The library fails in many ways at a damaged file."""
    try:
        with file.open() as stream, TdmsFile.open(stream) as tdms:
            yield tdms
    except (FileError, MemoryError):
        raise
    except Exception as error:
        raise FileError(f"{file.name}: is not a readable TDMS file ({error!s:.100})") from None


def _channels(group: Any) -> list[Any]:
    return [channel for channel in group.channels() if len(channel)]


def _grid(file: File, name: str, channels: Sequence[Any], is_cut: bool) -> Grid:
    lengths = [len(channel) for channel in channels]
    count = min(lengths) if is_cut else max(lengths)
    steps = [channel.properties.get("wf_increment") for channel in channels]
    paces = [f"{count if is_cut else length} samples" for length in lengths]
    if len(set(filter(None, steps))) > 1:
        paces = [f"{pace}, a step of {step}" for pace, step in zip(paces, steps, strict=True)]
    headings = [channel.name for channel in channels]
    units = [str(channel.properties.get("unit_string", "")) for channel in channels]
    if (timed := _timed(channels)) is not None:
        headings, units, paces = [*headings, SAMPLE_TIME], [*units, "s"], [*paces, paces[timed]]
    header, notes = Row(0, tuple(headings)), (_CUT_SHORT,) * is_cut
    scan = partial(_rows, file, name, count)
    return Grid(name, scan, count, header, tuple(units), tuple(paces), notes)


def _timed(channels: Sequence[Any]) -> int | None:
    """The first channel that is a waveform."""
    return next((at for at, c in enumerate(channels) if "wf_increment" in c.properties), None)


def _rows(file: File, group: str, count: int) -> Iterator[Row]:
    with _opened(file) as tdms:
        channels = _channels(tdms[group])
        timed, size = _timed(channels), max(_BLOCK_VALUES // len(channels), 1)
        for start in range(0, count, size):
            stop = min(start + size, count)
            columns = [_cells(channel[start:stop]) for channel in channels]
            if timed is not None:
                columns.append(_cells(_times(channels[timed].properties, np.arange(start, stop))))
            for number, cells in enumerate(zip_longest(*columns, fillvalue=""), start + 1):
                yield Row(number, cells)


def _times(properties: Any, samples: NDArray[np.int64]) -> NDArray[Any]:
    """In UTC, or in seconds where the waveform has no start."""
    seconds = properties.get("wf_start_offset", 0.0) + samples * float(properties["wf_increment"])
    start = properties.get("wf_start_time")
    if isinstance(start, np.datetime64) and start > _NO_START:
        return np.asarray(start + np.round(seconds * 1e6).astype("timedelta64[us]"))
    return np.asarray(seconds)


def _cells(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values.astype("datetime64[us]"), timezone="UTC").tolist())
    if values.dtype.kind not in "iuf":
        return [str(value).strip() for value in values]
    # As text, a 32-bit 10.1 is 10.1 again, and not 10.100000381.
    texts = values.astype(str).tolist() if values.itemsize < 8 else map(str, values.tolist())
    finite = np.isfinite(values).tolist()
    return [Exact(t.removesuffix(".0")) if ok else "" for t, ok in zip(texts, finite, strict=True)]
