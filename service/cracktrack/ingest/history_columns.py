"""What the header of a table of histories says: its form, and any sign of a unit."""

import re
from collections.abc import Iterator
from typing import Literal

from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import FileError, Table

# The first that a table has is the one read.
NAME_COLUMNS = (
    *(
        noun + ending
        for noun in ("specimen", "history", "asset", "coupon", "sample")
        for ending in ("", "_id", "_name", "_no", "_number")
    ),
    *("name", "test", "test_id", "panel", "panel_id", "crack_id", "serial", "serial_number"),
)
SIZE_WORDS = frozenset({"size", "length", "len", "crack", "half", "depth", "a", "2a"})
CYCLE_WORDS = frozenset({"cycles", "cycle", "n"})

_SEPARATED = r"(?<![^\W_])(?:{})(?![^\W_])"  # not part of a longer word; `\b` would count a `_`
_UNIT_WORDS = "inch|inches|mils?|cm|[uµμ]m|microns?|(?:centi|micro)?met(?:er|re)s?"
_OTHER_LENGTH = re.compile(
    _SEPARATED.format(_UNIT_WORDS) + r'|[(\[]\s*(?:in\.?|m|")\s*[)\]]|(?<=[_/, ])(?:in\.?|m)$',
    re.IGNORECASE,
)
_SCALED_CYCLES = re.compile(
    r"(?:kilo|mega|(?<![a-z])[km])[ _-]?cyc|thousand|million"
    r"|(?:cycles?|(?<![a-z])n)[\W_]*(?:[x×]\s*)?(?:1[ ,.']?000|10\s*[\^*³⁴⁵⁶]|10?e\+?\d|[km]\W*$)",
    re.IGNORECASE,
)


def words_of(column: str) -> set[str]:
    """Such as `half`, `length` and `mm` for `HalfLength (mm)`."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", column).casefold()))


def shows_other_length(text: str) -> bool:
    return bool(_OTHER_LENGTH.search(text))


def shows_scaled_cycles(text: str) -> bool:
    return bool(_SCALED_CYCLES.search(text))


def form_of(table: Table) -> Literal["long", "wide"]:
    """Raise `FileError` if it can be neither."""
    has_size = any(map(table.has, SIZE_COLUMNS))
    if table.has("cycles") and has_size:
        return "long"
    if not (has_size or table.has("cycles")) or any(map(table.has, NAME_COLUMNS)):
        raise unknown_form(table)
    return "wide"


def unknown_form(table: Table, cause: str = "") -> FileError:
    reason = (
        "expected the columns 'specimen', 'cycles' and 'size_mm' (or 'half_length_mm'), "
        f"or 'cycles' first and then a column of sizes for each specimen; "
        f"found {table.listed_headings}; say which is which with --column 'HEADING=cycles'"
    )
    return table.error(table.header, f"{cause}; {reason}" if cause else reason)


def unnamed_positions(table: Table) -> Iterator[int]:
    """Of the columns that hold values under a heading with no letter or digit, counting from 0."""
    for position, heading in enumerate(table.header.cells):
        cells = (row.cells[position : position + 1] for row in table.rows)
        if not (column_key(heading) or position in table.meanings) and any(map(any, cells)):
            yield position
