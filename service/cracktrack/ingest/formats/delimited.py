"""CSV, TSV and their kin, among them the exports of MTS TestSuite and Instron WaveMatrix."""

from collections.abc import Iterator
from functools import partial

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.layout import (
    SEPARATORS,
    NoHeaderError,
    Row,
    find_header,
    has_number,
    sample_of,
    split_rows,
)
from cracktrack.ingest.numerals import Mark, values_of
from cracktrack.ingest.table import Form, Table, table_under
from cracktrack.ingest.text import Text
from cracktrack.ingest.vocabulary import Vocabulary


def read(text: Text, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    try:
        separator, header = find_header(text, vocabulary.knows, options.separator)
    except NoHeaderError as error:
        if not options.columns:
            raise FileError(f"{error}, or name them as in --column '#1=cycles'") from None
        separator, header = _numbered_header(text, options)
    if len(header.cells) == 1 and not options.separator:
        separator, header = _spaced_header(text, vocabulary) or (separator, header)
    form = form_of(text, "tsv" if separator == "\t" else "csv", separator, options)
    rows = partial(split_rows, text, separator)
    if separator == " ":
        header = header._replace(cells=header.cells[header.cells[0] == "#" :])
        rows = partial(_spaced_rows, text, header)
    return table_under(header, rows, text.file.name, form)


def form_of(
    text: Text, kind: str, separator: str, options: ReadOptions, declared: str | None = None
) -> Form:
    """`declared` is the decimal mark that the file itself gives."""
    marks: dict[str | None, Mark] = {".": ".", ",": ","}
    mark = options.decimal_mark or marks.get(declared)
    return Form(kind, text.line_count, text.encoding, separator, mark)


def likely_separator(line: str, options: ReadOptions) -> str:
    """Of a line that holds only words."""
    return options.separator or max(SEPARATORS, key=line.count)


def _numbered_header(text: Text, options: ReadOptions) -> tuple[str, Row]:
    """For a file of bare numbers, whose columns the user names by their places."""
    for separator in options.separator or f"{SEPARATORS} ":
        rows = sample_of(text, separator)
        if rows and sum(map(bool, map(values_of, rows[0].cells))) > 1:
            width = max(len(row.cells) for row in rows)
            return separator, Row(0, tuple(f"#{number + 1}" for number in range(width)))
    raise FileError(f"{text.file.name}: found neither a header nor columns of numbers")


def _spaced_header(text: Text, vocabulary: Vocabulary) -> tuple[str, Row] | None:
    """Spaces part the columns only as a last resort, as they may part words and thousands too."""
    rows = sample_of(text, " ")
    header = next((row for row in rows if vocabulary.fit(row.cells) == 2), None)
    return header and (" ", header)


def _spaced_rows(text: Text, header: Row) -> Iterator[Row]:
    """A row that lacks a value would shift the others."""
    width = len(header.cells)
    for row in split_rows(text, " "):
        if len(row.cells) < width and has_number(row):
            fault = f"has {len(row.cells)} values between spaces, but the header names {width}"
            yield row._replace(fault=f"{fault}; save the file with tabs or commas")
        else:
            yield row
