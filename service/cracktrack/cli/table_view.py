"""A table of figures, laid out for a person to read."""

from collections.abc import Sequence

import rich.table
from rich import box
from rich.cells import cell_len

from cracktrack.analysis.papers.rendering import shown, text_columns
from cracktrack.analysis.papers.report import Table
from cracktrack.cli.terminal import console

_GAP = 2


def print_table(table: Table) -> None:
    """Headings wrap to fit the window. Cells never do, as Rich would cut digits off."""
    stdout, rows = console(), [[shown(cell) for cell in row] for row in table.rows]
    widths = _widths(list(zip(table.columns, *rows, strict=True)), stdout.width)
    view = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, is_text, width in zip(table.columns, text_columns(table), widths, strict=True):
        view.add_column(heading, justify="left" if is_text else "right", width=width)
    for row in rows:
        view.add_row(*row)
    stdout.print(table.title)
    stdout.width = max(stdout.width, _table_width(widths))
    stdout.print(view)


def _widths(columns: Sequence[Sequence[str]], window: int) -> list[int]:
    """Of columns that start with their headings. The longest headings wrap first."""
    whole = [_widest(*column) for column in columns]
    least = [_widest(*heading.split(), *cells) for heading, *cells in columns]
    for cap in range(max(whole), 0, -1):
        widths = [max(low, min(high, cap)) for low, high in zip(least, whole, strict=True)]
        if _table_width(widths) <= window:
            return widths
    return least


def _widest(*texts: str) -> int:
    return max(map(cell_len, texts), default=0)


def _table_width(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * len(widths)
