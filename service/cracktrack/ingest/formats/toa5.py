"""Campbell Scientific's TOA5: rows for the logger, the names, the units and the processing."""

from collections.abc import Iterator
from itertools import islice

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.formats.delimited import form_of, likely_separator
from cracktrack.ingest.layout import Row, has_number, split_rows, without_empty_end
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text
from cracktrack.ingest.vocabulary import Vocabulary

_MISSING = frozenset({"NAN", "INF", "+INF", "-INF", "-7999", "-7999.0", "-2147483648"})


def read(text: Text, _: Vocabulary, options: ReadOptions) -> Table:
    separator = likely_separator(text.read(1000).lstrip().partition("\n")[0], options)
    first, *below = islice(split_rows(text, separator), 4)
    # A row of units or of processing that is all empty is not among these.
    above = {row.line - first.line: row for row in below if not has_number(row)}
    if 1 not in above:
        raise FileError(
            f"{text.file.name}: expected the names of TOA5's columns on its second line"
        )
    header, units = above[1], above[2].cells if 2 in above else ()
    repeats = {row.cells for row in above.values()}

    def scan() -> Iterator[Row]:
        rows = split_rows(text, separator)
        for row in rows:
            if row.cells[0] == "TOA5":  # again, where files were joined
                names = next(rows, header)
                if names.cells != header.cells:
                    reason = "another table begins here; keep each in a file of its own"
                    raise FileError(f"{text.file.name}, line {row.line}: {reason}")
            elif row.cells not in repeats:
                cells = ["" if cell in _MISSING else cell for cell in row.cells]
                yield Row(row.line, without_empty_end(cells))

    # Saved again by a spreadsheet, it may have another separator, and decimal commas with that.
    form = form_of(text, "toa5", separator, options, "." if separator == "," else None)
    return Table(text.file.name, form, header, scan, units=units or ("",))
