"""A file to be read, and what its owner says about it."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple, Self

from cracktrack.ingest.numerals import Mark


class FileError(ValueError):
    """A file that cannot be used. The message names the place and the cause."""


class RowError(FileError):
    """A fault on one line, which need not spoil the others."""

    def __init__(self, name: str, line: int, reason: str, heading: str | None = None) -> None:
        self.line = line
        self.reason = reason if heading is None else f"column {heading!r:.140}: {reason}"
        place = f"{name}, line {line}" if line else name  # a header may be on no line
        super().__init__(place + (": " if heading is None else ", ") + self.reason)


class TooLargeError(FileError):
    """A file beyond the `Limits` that it was given."""


class Limits(NamedTuple):
    rows: int
    values: int
    unpacked_bytes: int


@dataclass(frozen=True)
class File:
    """It can be opened any number of times, so that no reader has to hold it."""

    name: str
    open: Callable[[], BinaryIO]
    limits: Limits | None = None  # for a file from a stranger

    @classmethod
    def at(cls, path: Path) -> Self:
        def opened() -> BinaryIO:
            try:
                return path.open("rb")
            except OSError as error:
                raise FileError(f"{path}: {error.strerror}") from None

        with opened() as stream:  # a pipe can be read only once
            return cls(str(path), opened) if stream.seekable() else cls.of(stream.read(), str(path))

    @classmethod
    def of(cls, content: bytes, name: str, limits: Limits | None = None) -> Self:
        return cls(name, lambda: io.BytesIO(content), limits)

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def check(self, *, rows: int = 0, values: int = 0, unpacked_bytes: int = 0) -> None:
        """Raise `TooLargeError` if a count is beyond its limit."""
        if self.limits is None:
            return
        counts, nouns = (rows, values, unpacked_bytes), ("rows", "values", "bytes when unpacked")
        for count, most, noun in zip(counts, self.limits, nouns, strict=True):
            if count > most:
                raise TooLargeError(f"{self.name}: has more than {most} {noun}; send it in parts")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each settles something that a file may leave open."""

    sources: tuple[str, ...] = ()  # for rows that name none; at most one of each kind
    columns: Mapping[str, str] = field(default_factory=dict)  # a heading, and what it means
    length_unit: str | None = None  # of sizes whose heading has none
    gauge_unit: str | None = None  # the same, of gauges
    encoding: str | None = None
    separator: str | None = None
    decimal_mark: Mark | None = None
    sheet: str | None = None
    time_zone: tzinfo | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    start_time: datetime | None = None  # from which elapsed times count


NO_OPTIONS = ReadOptions()
