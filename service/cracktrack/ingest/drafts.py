"""A history as a table gives it: still tied to its rows, so that a fault can name its place."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from cracktrack.ingest.events import Document
from cracktrack.ingest.table import FileError, Row, Table
from cracktrack.tracking import Fault


@dataclass(frozen=True)
class Point:
    row: Row
    cycles: float
    size_mm: float
    id: str = ""  # tells apart readings at the same cycles
    noise_mm: float | None = None


@dataclass(frozen=True)
class Cell:
    """A value that holds for a whole history, and the row that gave it."""

    row: Row
    value: Any


@dataclass(frozen=True)
class Draft:
    name: str
    points: tuple[Point, ...]  # in the file's order
    cycles_column: str
    size_column: str
    fields: Mapping[str, Cell] = field(default_factory=dict)  # source, load, x_mm and y_mm
    load_changes: tuple[Cell, ...] = ()

    def document(self, multiple: float = 1) -> Document:
        """What the API would take for it, with each size times `multiple`."""
        noise_mm = [point.noise_mm for point in self.points]
        return {
            "name": self.name,
            "cycles": [point.cycles for point in self.points],
            "size_mm": [multiple * point.size_mm for point in self.points],
            "noise_mm": None if set(noise_mm) == {None} else noise_mm,
            "load_changes": [change.value for change in self.load_changes],
            **{name: cell.value for name, cell in self.fields.items()},
        }

    def without_repeats(self, table: Table) -> Self:
        """As in an asset's log, the first of two equal readings stays, and two others clash."""
        kept: dict[tuple[float, str], Point] = {}
        for point in self.points:
            first = kept.setdefault((point.cycles, point.id), point)
            if first.size_mm != point.size_mm:
                raise FileError(
                    f"{table.name}, lines {first.row.line} and {point.row.line}: {self.name!r:.60} "
                    f"has two different sizes at {point.cycles:.15g} cycles; give each specimen "
                    "its own name in a specimen column, and repeated measurements different "
                    "values in an id column"
                )
        return replace(self, points=tuple(kept.values()))

    def error(self, table: Table, fault: Fault) -> FileError:
        """Names the cell that a field, such as `cycles.7` or `0.cycles.7`, came from."""
        row, column = self._place(fault.field.removeprefix("0").removeprefix(".").split("."))
        reason = f"history {self.name!r:.60}: {fault.reason}"
        if column and table.has(column):
            return table.error(row, reason, column)
        return table.error(row, f"history {self.name!r:.60}: {Fault(column, fault.reason)}")

    def _place(self, path: list[str]) -> tuple[Row, str]:
        first = self.points[0].row
        match path:
            case ["cycles" | "size_mm" | "noise_mm" as name, *index]:
                column = {"cycles": self.cycles_column, "size_mm": self.size_column}.get(name, name)
                return self.points[int(index[0])].row if index else first, column
            case ["load_changes", index, *rest]:
                return self.load_changes[int(index)].row, "_".join(rest)
            case [name, *_] if name in self.fields:
                return self.fields[name].row, "_".join(path)
            case _:
                return first, ".".join(path)


@dataclass(frozen=True)
class Drafts:
    drafts: tuple[Draft, ...]
    table: Table  # in which their columns are found
    roles: Mapping[str, str]  # of the columns that were read
    notes: tuple[str, ...]
