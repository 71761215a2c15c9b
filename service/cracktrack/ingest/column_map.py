"""The user's word on what a file's columns mean."""

import re
from collections.abc import Mapping

from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import Table
from cracktrack.ingest.vocabulary import split_unit

IGNORED = ("ignore", "ignored")

_POSITION = re.compile(r"#([1-9]\d{0,5})")


def mapped_positions(table: Table, columns: Mapping[str, str]) -> dict[int, str]:
    return {_position(table, heading): meant for heading, meant in columns.items()}


def _position(table: Table, heading: str) -> int:
    """By its heading as written, then in any spelling, then without its unit; or as `#3`."""
    cells, key = table.header.cells, column_key(heading)
    numbered = _POSITION.fullmatch(heading)
    if numbered and heading not in cells and int(numbered[1]) <= len(cells):
        return int(numbered[1]) - 1
    found = (
        [at for at, cell in enumerate(cells) if cell == heading]
        or [at for at, cell in enumerate(cells) if key and column_key(cell) == key]
        or [at for at, cell in enumerate(cells) if key and column_key(split_unit(cell)[0]) == key]
    )
    if len(found) == 1:
        return found[0]
    reason = f"--column names {heading!r:.140}, "
    if found:
        reason += f"which fits {len(found)} columns; name one by its place, as '#{found[0] + 1}'"
    else:
        reason += f"but the columns are {table.listed_headings}"
    raise table.error(table.header, reason)
