"""Signs elsewhere in a table that its columns do not mean what their headings say."""

import re
from collections.abc import Collection
from itertools import chain

from cracktrack.ingest.files import FileError
from cracktrack.ingest.layout import Row, column_key, has_number
from cracktrack.ingest.table import Table
from cracktrack.ingest.unit_rows import states_a_unit
from cracktrack.ingest.vocabulary import Vocabulary, split_unit
from cracktrack.tracking import AssetDefinition

_TOTALS = ("totalcycles", "totalcyclecount", "gesamtzyklen")
_MULTIPLES = re.compile(
    r"\bin (?:thousands|millions|kilocycles)|(?:thousand|million)s of cycles"
    r"|(?:cycles|\bN)\W*[x×]\s*1[,.]?000",
    re.IGNORECASE,
)
_MEASURES = {
    "2a": re.compile(
        r"(?i:length|size|crack)\W{0,3}2a\b|\b2a\s*[(\[]|(?i:total (?:crack )?length)"
    ),
    "a": re.compile(r"(?i:half[ -](?:crack[ -])?length)|(?i:length|size)\W{1,3}a\s*(?:[(\[]|$)"),
}


def check_cycles(table: Table, mapped: Collection[int]) -> None:
    """A title may count them in multiples, and a rig may count them anew in each block."""
    if not table.has("cycles") or table.position("cycles") in mapped:
        return
    position, heading = table.position("cycles"), table.heading("cycles")
    if table.meanings[position].unit is None and (line := _line_with(table, _MULTIPLES)):
        reason = f"line {line} seems to count cycles in multiples; say which is right, as with"
        raise table.error(table.header, f"{reason} --column '{heading}=cycles (kilocycles)'")
    for at, other in enumerate(table.header.cells):
        is_total = at not in (position, *mapped) and column_key(split_unit(other)[0]) in _TOTALS
        if is_total and any(_differ(row, at, position) for row in table.scan()):
            reason = f"{heading!r} and {other!r} differ; name the count of the whole life, as with"
            raise table.error(table.header, f"{reason} --column '{other}=cycles'")


def check_stated_measure(table: Table, asset: AssetDefinition) -> None:
    """For a table whose headings are names, so that only a title can tell a from 2a."""
    measured = {source.measures for source in asset.sources.values() if source.kind != "strain"}
    for measure, pattern in _MEASURES.items():
        if measured and measure not in measured and (line := _line_with(table, pattern)):
            reason = f"line {line} gives the sizes as {measure}, which no source measures"
            fix = f'give the template\'s source "measures": "{measure}", or use the long form'
            raise table.error(table.header, f"{reason}; {fix}")


def check_no_new_header(table: Table, row: Row, vocabulary: Vocabulary) -> None:
    """Of a bad row. Were it passed over, those below it would be read in the first one's units."""
    if has_number(row):
        return
    if vocabulary.fit(row.cells) == 2 or any(map(states_a_unit, row.cells)):
        reason = "other headings or units begin here; keep each table in a file of its own"
        raise FileError(f"{table.name}, line {row.line}: {reason}")


def _line_with(table: Table, pattern: re.Pattern[str]) -> int | None:
    remarks = chain(table.titles, table.comments())
    return next((row.line for row in remarks if pattern.search(" ".join(row.cells)[:1000])), None)


def _differ(row: Row, one: int, other: int) -> bool:
    return row.cells[one : one + 1] != row.cells[other : other + 1]
