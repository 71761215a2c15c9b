"""How a file was understood, as a dry run shows it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from pydantic import BaseModel, Field

from cracktrack.ingest.table import HIDDEN, Form, Table
from cracktrack.tracking import CrackHistory


class ColumnReport(BaseModel):
    position: int = Field(description="Counting from 1.")
    heading: str
    role: str | None = Field(description="What it is read as; null if it is ignored.")
    unit: str | None = Field(description="The unit in the file, from which it is converted.")


class Understanding(BaseModel):
    name: str
    format: str
    encoding: str | None
    separator: str | None
    decimal_mark: str | None
    sheet: str | None
    header_line: int | None = None
    columns: list[ColumnReport] = []
    ignored: list[str] = Field([], description="The headings of the columns that are not read.")
    notes: list[str] = Field(description="On what was skipped or assumed.")

    def with_table(self, table: Table, roles: Mapping[str, str]) -> Self:
        """`roles` are those of the columns that were read."""
        by_position = {table.position(column): role for column, role in roles.items()}
        columns = [_column(table, at, by_position.get(at)) for at in range(len(table.names))]
        found = {"columns": columns, "ignored": table.headings_apart_from(roles)}
        layout = {"decimal_mark": table.marks.of_file(), "header_line": table.header.line or None}
        return self.model_copy(update={**found, **layout})


class Sample(BaseModel):
    line: int
    observation: dict[str, Any]


class BadRow(BaseModel):
    line: int
    reason: str


class FileReport(Understanding):
    rows: int
    observations: int
    bad_row_count: int
    first: list[Sample] = Field(description="The first few observations.")
    bad_rows: list[BadRow] = Field(description="The first hundred.")


class HistoryOutline(BaseModel):
    name: str
    readings: int
    cycles: tuple[float, float] = Field(description="The first and the last.")
    size_mm: tuple[float, float] = Field(description="At those cycles, in the source's measure.")


class HistoriesReport(Understanding):
    histories: list[HistoryOutline]


def fields_of(name: str, form: Form) -> dict[str, Any]:
    shared = ("format", "encoding", "separator", "decimal_mark", "sheet")
    return {"name": name, **{field: getattr(form, field) for field in shared}}


def histories_report(
    name: str, form: Form, histories: Iterable[CrackHistory], notes: Sequence[str]
) -> HistoriesReport:
    outlines = [
        HistoryOutline(
            name=each.name,
            readings=len(each.cycles),
            cycles=(each.cycles[0], each.cycles[-1]),
            size_mm=(each.size_mm[0], each.size_mm[-1]),
        )
        for each in histories
    ]
    return HistoriesReport(**fields_of(name, form), histories=outlines, notes=list(notes))


def _column(table: Table, position: int, role: str | None) -> ColumnReport:
    unit = table.meanings.get(position, HIDDEN).unit
    shown = unit.name if unit and role else table.unit_text(position)
    if not shown and role and role.startswith(("microstrain.", "size_mm of")):
        shown = "mm" if role.startswith("size_mm") else "microstrain"
    heading = table.header.cells[position]
    return ColumnReport(position=position + 1, heading=heading, role=role, unit=shown or None)
