"""Workbooks and TDMS files, whose libraries are imported only when one comes."""

from itertools import islice

from cracktrack.ingest.files import File, ReadOptions
from cracktrack.ingest.formats.grids import Grid, chosen_sheet
from cracktrack.ingest.formats.unpacking import SIGNATURES, grids_of, grids_within_limits
from cracktrack.ingest.layout import SAMPLE_ROWS, ranked_headers
from cracktrack.ingest.table import Form, Table, table_under
from cracktrack.ingest.vocabulary import Vocabulary


def is_binary(file: File) -> bool:
    return file.start(4) in SIGNATURES


def read(file: File, vocabulary: Vocabulary, options: ReadOptions) -> Table:
    grids = grids_within_limits(file) if file.limits else grids_of(file)
    tables = {grid.name: _table(file, grid, vocabulary, options) for grid in grids}
    found = {name: table for name, table in tables.items() if table}
    return chosen_sheet(file.name, found, vocabulary, options)


def _table(file: File, grid: Grid, vocabulary: Vocabulary, options: ReadOptions) -> Table | None:
    kind = SIGNATURES[file.start(4)]
    form = Form(kind, grid.last_line, decimal_mark=options.decimal_mark, notes=grid.notes)
    if grid.header:
        return Table(file.name, form, grid.header, grid.scan, units=grid.units, paces=grid.paces)
    ranked = ranked_headers(list(islice(grid.scan(), SAMPLE_ROWS)), vocabulary.knows)
    if (best := max(ranked, default=None)) is None:
        return None
    return table_under(best[1], grid.scan, file.name, form)
