"""Tells a file's format from its content, never from its name."""

from cracktrack.ingest.files import File, ReadOptions
from cracktrack.ingest.formats import binary, catman, delimited, lvm, mts, peaks, toa5
from cracktrack.ingest.layout import looks_like_json
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text, text_of
from cracktrack.ingest.vocabulary import Vocabulary

_BY_OPENING = {
    "TOA5": toa5.read,
    "LabVIEW Measurement": lvm.read,
    "MTS793": mts.read,
    "HBM_CATMAN_DATAFILE": catman.read,
}


def open_file(file: File, vocabulary: Vocabulary, options: ReadOptions) -> Table | Text:
    """A table, or else the text of a JSON file."""
    if binary.is_binary(file):
        return binary.read(file, vocabulary, options)
    text = text_of(file, options.encoding)
    start = text.read(1000)
    if looks_like_json(start):
        return text
    for opening, read in _BY_OPENING.items():
        if start.lstrip('\n "').startswith(opening):
            return read(text, vocabulary, options)
    return peaks.read(text, vocabulary, options) or delimited.read(text, vocabulary, options)
