"""What the formats with several sheets share, and the choice among those."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.layout import Row
from cracktrack.ingest.table import Scan, Table

if TYPE_CHECKING:  # the process that unpacks a stranger's file starts sooner without it
    from cracktrack.ingest.vocabulary import Vocabulary

SAMPLE_TIME = "Sample time"  # a column that is worked out from a start and a step

_MOST_NAMED = 20


class Grid(NamedTuple):
    """A workbook's sheet, or a TDMS group."""

    name: str
    scan: Scan
    last_line: int
    header: Row | None = None  # None if it is among the rows
    units: tuple[str, ...] = ()
    paces: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def chosen_sheet(
    name: str, tables: Mapping[str, Table], vocabulary: "Vocabulary", options: ReadOptions
) -> Table:
    """The one that is named, or else the only one whose headings fit."""
    if not tables:
        raise FileError(f"{name}: found no table with a header and rows")
    if options.sheet is not None:
        wanted = options.sheet.casefold()
        if not (sheets := [each for each in tables if each.casefold() == wanted][:1]):
            reason = f"--sheet names {options.sheet!r:.140}, but the tables are in"
            raise FileError(f"{name}: {reason} {_listed(tables)}")
    else:
        fits = {sheet: vocabulary.fit(table.header.cells) for sheet, table in tables.items()}
        best = max(fits.values())
        sheets = [sheet for sheet, fit in fits.items() if fit == best]
        if len(sheets) > 1:
            listed = _listed({sheet: tables[sheet] for sheet in sheets})
            raise FileError(f"{name}: has several tables, in {listed}; choose one with --sheet")
    table, notes = tables[sheets[0]], tables[sheets[0]].form.notes
    if others := {sheet: each for sheet, each in tables.items() if sheet != sheets[0]}:
        notes = (*notes, f"read the sheet {sheets[0]!r:.60}, and not {_listed(others)}")
    return replace(table, form=replace(table.form, sheet=sheets[0], notes=notes))


def _listed(tables: Mapping[str, Table]) -> str:
    named = list(tables.items())[:_MOST_NAMED]
    return ", ".join(f"{sheet!r:.60} ({table.listed_headings:.80})" for sheet, table in named)
