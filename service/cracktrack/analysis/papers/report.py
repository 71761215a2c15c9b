"""What a study hands back, and the look that its plots share. It imports without matplotlib."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Cell = str | int | float | None
"""People see a float to 3 significant digits, or whole if it is larger; a CSV file has it all."""

# Okabe and Ito's colors, which the color-blind can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
GUIDE = "0.35"


@dataclass(frozen=True)
class Table:
    name: str  # of its file, within the study: lower case, with hyphens
    title: str
    columns: Sequence[str]  # with their units
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    draw: Callable[[Figure], None]  # is given a figure with the title, in constrained layout
    inches: tuple[float, float] = (7.0, 4.4)


@dataclass(frozen=True)
class Study:
    title: str
    tables: Sequence[Table]
    plots: Sequence[Plot]
    notes: Sequence[str] = ()  # paragraphs of plain text: the set-up, and how to read the results


def panels(figure: Figure, rows: int = 1, columns: int = 1) -> list[Axes]:
    """Axes in the shared style, row by row."""
    made = [figure.add_subplot(rows, columns, at + 1) for at in range(rows * columns)]
    for axes in made:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
    return made


def legend_below(figure: Figure, most_columns: int = 4) -> None:
    """One legend for all the axes, with each label once."""
    handles = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    figure.legend(
        handles.values(),
        handles.keys(),
        loc="outside lower center",
        ncols=min(len(handles), most_columns),
        frameon=False,
        fontsize=9,
    )
