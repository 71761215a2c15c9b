"""How a file was understood, as a dry run shows it."""

from typing import Any

from pydantic import BaseModel, Field


class ColumnReport(BaseModel):
    position: int = Field(description="Counting from 1.")
    heading: str
    role: str | None = Field(description="What it is read as; null if it is ignored.")
    unit: str | None = Field(description="The unit in the file, from which it is converted.")


class Sample(BaseModel):
    line: int
    observation: dict[str, Any]


class BadRow(BaseModel):
    line: int
    reason: str


class FileReport(BaseModel):
    name: str
    format: str
    encoding: str | None
    separator: str | None
    decimal_mark: str | None
    sheet: str | None
    header_line: int | None
    columns: list[ColumnReport]
    ignored: list[str] = Field(description="The headings of the columns that are not read.")
    rows: int
    observations: int
    bad_row_count: int
    first: list[Sample] = Field(description="The first few observations.")
    bad_rows: list[BadRow] = Field(description="The first hundred.")
    notes: list[str] = Field(description="On what was skipped or assumed.")
