"""A study as text and pictures."""

import io
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib import import_module

from threadpoolctl import threadpool_limits

from cracktrack.analysis.papers.report import Cell, Plot, Study, Table

_DIGITS = 3
_FIGURE = re.compile(r"[-+−±\d.,e% ]*")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$]")


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    png: bytes


@dataclass(frozen=True)
class Rendered:
    """Unlike a study with its plots, this can be sent from one process to another."""

    name: str
    study: Study
    pictures: list[Picture]

    def file_name(self, part: Table | Picture) -> str:
        return f"{self.name}-{part.name}.{'csv' if isinstance(part, Table) else 'png'}"


def render(name: str, quick: bool) -> Rendered:
    """Run the study of this name. It needs matplotlib."""
    run: Callable[[bool], Study] = import_module(f"{__package__}.{name}").run
    with threadpool_limits(1):  # more threads would change the last digits
        study = run(quick)
    pictures = [Picture(plot.name, plot.title, png_of(plot)) for plot in study.plots]
    return Rendered(name, replace(study, plots=()), pictures)


def png_of(plot: Plot) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(plot.inches, layout="constrained")
    figure.suptitle(plot.title, parse_math=False)
    plot.draw(figure)
    figure.savefig(png := io.BytesIO(), format="png", dpi=130)
    return png.getvalue()


def shown(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, int) or cell == 0 or not math.isfinite(cell):
        return f"{cell:z,.0f}"
    exponent = int(f"{cell:.{_DIGITS - 1}e}".partition("e")[2])  # after rounding: 99.96 has 2
    if exponent < -4:
        return f"{cell:.{_DIGITS - 1}e}"
    return f"{cell:,.{max(_DIGITS - 1 - exponent, 0)}f}"


def markdown(rendered: Rendered) -> Iterator[str]:
    """Its paragraphs, which link to its files."""
    yield f"## {_plain(rendered.study.title)}"
    yield from map(_plain, rendered.study.notes)
    for table in rendered.study.tables:
        yield f"{_plain(table.title)} ([CSV]({rendered.file_name(table)}))"
        rule = ["---" if is_text else "---:" for is_text in text_columns(table)]
        head, *body = (
            [_plain(shown(cell)) for cell in row] for row in (table.columns, *table.rows)
        )
        yield "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
    for picture in rendered.pictures:
        yield f"![{_plain(picture.title)}]({rendered.file_name(picture)})"


def text_columns(table: Table) -> list[bool]:
    """Which hold words, and so stand to the left."""
    return [any(_is_words(row[at]) for row in table.rows) for at in range(len(table.columns))]


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not _FIGURE.fullmatch(cell)


def _plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
