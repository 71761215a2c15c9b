"""An FBG interrogator's peak file, as ENLIGHT writes it: a time, each channel's count, the peaks.

A lost peak shortens its row, so no column belongs to a gauge. Each row becomes the peaks of each
channel, which the asset's calibration assigns by their wavelengths.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from cracktrack.ingest.columns import PEAKS
from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.formats.delimited import form_of, likely_separator
from cracktrack.ingest.layout import SEPARATORS, Row, has_number, trimmed
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text
from cracktrack.ingest.vocabulary import Vocabulary

_LONGEST_HEADER = 2_000  # lines
_COUNT = re.compile(r"(?:#|(?:num|peaks?|count)[a-z_ ]{0,12}?) *ch(?:annel)?[ _]*(\d{1,4})", re.I)
_WAVELENGTH = re.compile(r"\d{3,4}(?:[.,]\d{1,30})?|0(?:[.,]0*)?|nan", re.I | re.ASCII)
_BARE_ROW = re.compile(r"[^\t;,]{1,40}(?:[\t;,]\d{1,3})+(?:[\t;,]1[2-6]\d\d[.,]\d+)+\s*", re.ASCII)


def read(text: Text, vocabulary: Vocabulary, options: ReadOptions) -> Table | None:
    """None unless it is one."""
    for number, line in enumerate(islice(text.lines(), _LONGEST_HEADER), start=1):
        if len(line) > 2**16:
            return None
        separator = likely_separator(line, options)
        cells = _cells(line, separator)
        leading = tuple(takewhile(lambda cell: not _COUNT.fullmatch(cell), cells))
        counts = takewhile(bool, map(_COUNT.fullmatch, cells[len(leading) :]))
        if leading and (channels := [int(count[1]) for count in counts if count]):
            return _table(text, separator, Row(number, leading), channels, options)
        if vocabulary.fit(cells[:100]) == 2:
            return None
        if _BARE_ROW.fullmatch(line):
            return _unheaded(text, number, line, options)
    return None


def _unheaded(text: Text, number: int, line: str, options: ReadOptions) -> Table | None:
    separator = options.separator or next(filter(line.__contains__, SEPARATORS))
    _, *values = _cells(line, separator)
    counts = [int(each) for each in takewhile(lambda v: v.isdecimal() and len(v) < 4, values)]
    if not counts or len(counts) + sum(counts) != len(values):
        return None
    header = Row(number - 1, ("Timestamp",))
    return _table(text, separator, header, range(1, len(counts) + 1), options)


def _table(
    text: Text, separator: str, leading: Row, channels: Sequence[int], options: ReadOptions
) -> Table:
    width = len(leading.cells)

    def scan() -> Iterator[Row]:
        for number, line in islice(enumerate(text.lines(), start=1), leading.line, None):
            row = Row(number, _cells(line, separator))
            if row.cells and (row.cells[:width] != leading.cells or has_number(row)):
                yield _row(row, width, channels)

    header = leading._replace(cells=(*leading.cells, PEAKS))
    form = form_of(text, "fbg_peaks", separator, options)
    return Table(text.file.name, form, header, scan, units=("",))


def _row(row: Row, width: int, channels: Sequence[int]) -> Row:
    leading, rest = row.cells[:width], row.cells[width:]
    counts, peaks = rest[: len(channels)], rest[len(channels) :]
    if len(counts) < len(channels) or not all(c.isdecimal() and len(c) < 5 for c in counts):
        return Row(row.line, leading, f"expected a count of peaks for {len(channels)} channels")
    if (total := sum(map(int, counts))) != len(peaks):
        return Row(row.line, leading, f"counts {total} peaks, but has {len(peaks)}")
    if wrong := [peak for peak in peaks if not _WAVELENGTH.fullmatch(peak)]:
        return Row(row.line, leading, f"expected a wavelength in nm, got {wrong[0]!r:.60}")
    values = (float(peak.replace(",", ".")) for peak in peaks)
    by_channel = {
        channel: [value for value in islice(values, int(count)) if value > 0]
        for channel, count in zip(channels, counts, strict=True)
    }
    return Row(row.line, (*leading, json.dumps(by_channel)))


def _cells(line: str, separator: str) -> tuple[str, ...]:
    return trimmed(line.replace('"', "").split(separator))
