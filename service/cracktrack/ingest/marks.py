"""Settles a number such as 1,234 by what the other numbers of its file show."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from cracktrack.ingest.layout import Row
from cracktrack.ingest.numerals import Mark, proven_marks, shows_no_grouping

_BLOCK_ROWS = 2_000


class _Evidence(NamedTuple):
    proven: dict[int, frozenset[Mark]]  # by position, for the columns that prove any
    is_ungrouped: bool


class Marks:
    def __init__(
        self, scan: Callable[[], Iterator[Row]], separator: str | None, declared: Mark | None
    ) -> None:
        self._scan, self._separator, self._declared = scan, separator, declared

    def settle(self, position: int, text: str) -> Mark | None:
        """By its column, else by its file, else by custom. None if none of them can."""
        if self._declared:
            return self._declared
        if proven := self._evidence.proven.get(position) or self._proven_anywhere:
            return next(iter(proven)) if len(proven) == 1 else None
        written: Mark = "," if "," in text else "."
        if written == self._customary or (self._separator != "," and self._evidence.is_ungrouped):
            return written
        return None

    def of_file(self) -> Mark | None:
        """The one to report. None where both are in use, or no number has one."""
        if self._declared or not self._separator:
            return self._declared
        if proven := self._proven_anywhere:
            return next(iter(proven)) if len(proven) == 1 else None
        for row in islice(self._scan(), _BLOCK_ROWS):
            for position, cell in enumerate(row.cells):
                if cell[-4:-3] in (".", ",") and cell[-3:].isdecimal():
                    return self.settle(position, cell)
        return None

    @property
    def _customary(self) -> Mark:
        return "," if self._separator == ";" else "."

    @cached_property
    def _proven_anywhere(self) -> frozenset[Mark]:
        return frozenset[Mark]().union(*self._evidence.proven.values())

    @cached_property
    def _evidence(self) -> _Evidence:
        """A long file is read only as far as the first block of rows that proves a mark."""
        proven, is_ungrouped = dict[int, frozenset[Mark]](), False
        rows = self._scan()
        while not proven and (block := [row.cells for row in islice(rows, _BLOCK_ROWS)]):
            for position, cells in enumerate(zip_longest(*block, fillvalue="")):
                is_ungrouped = is_ungrouped or any(map(shows_no_grouping, cells))
                if marks := proven_marks(cells):
                    proven[position] = marks
        return _Evidence(proven, is_ungrouped)
