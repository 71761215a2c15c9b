"""The replies to a file of observations, and to a dry run."""

from typing import Self

from pydantic import BaseModel, Field

from cracktrack.api.file_uploads import FileRows
from cracktrack.api.replies import Acknowledgment, Rejected, Stored
from cracktrack.ingest.report import FileReport, HistoriesReport
from cracktrack.monitor.recording import Receipt
from cracktrack.tracking import Estimate


class DryRun(BaseModel):
    file: FileReport


class HistoriesDryRun(BaseModel):
    files: list[HistoriesReport]


class StoredLine(Stored):
    line: int


class RejectedLine(Rejected):
    line: int


class FileAcknowledgment(BaseModel):
    results: list[StoredLine | RejectedLine] = Field(
        description="One for each observation or bad row, in the file's order."
    )
    estimate: Estimate
    file: FileReport

    @classmethod
    def of(cls, receipt: Receipt, file: FileRows) -> Self:
        plain = Acknowledgment.of(receipt)
        results = [
            (StoredLine if isinstance(result, Stored) else RejectedLine)(**vars(result), line=line)
            for result, line in zip(plain.results, file.lines, strict=True)
        ]
        return cls(results=results, estimate=plain.estimate, file=file.report)
