"""A table of figures, laid out for a person to read."""

import rich.table
from rich import box
from rich.cells import cell_len

from cracktrack.analysis.papers.rendering import shown, text_columns
from cracktrack.analysis.papers.report import Table
from cracktrack.cli.terminal import console

_GAP = 2


def print_table(table: Table) -> None:
    """Headings wrap to fit the window. Cells never do, as Rich would cut digits off."""
    rows = [[shown(cell) for cell in row] for row in table.rows]
    view = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    stdout = console()
    whole = [_widest(*column) for column in zip(table.columns, *rows, strict=True)]
    least = [
        _widest(*heading.split(), *cells)
        for heading, *cells in zip(table.columns, *rows, strict=True)
    ]
    widths = whole if _table_width(whole) <= stdout.width else least
    for heading, is_text, width in zip(table.columns, text_columns(table), widths, strict=True):
        view.add_column(heading, justify="left" if is_text else "right", width=width)
    for row in rows:
        view.add_row(*row)
    stdout.print(table.title)
    stdout.width = max(stdout.width, _table_width(widths))
    stdout.print(view)


def _widest(*texts: str) -> int:
    return max(map(cell_len, texts), default=0)


def _table_width(columns: list[int]) -> int:
    return sum(columns) + _GAP * (len(columns) + 1)
