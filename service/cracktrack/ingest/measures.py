"""Puts a size that is headed a or 2a into the measure of the source that read it."""

from cracktrack.ingest.columns import SIZE_MULTIPLES
from cracktrack.ingest.table import Table
from cracktrack.tracking import AssetDefinition
from cracktrack.tracking.source_definitions import SourceDefinition

_ONE_TIP = ("edge_crack", "compact_tension")


def factor_for(column: str, source: SourceDefinition) -> float:
    if (written := SIZE_MULTIPLES.get(column)) is None or source.kind == "strain":
        return 1
    return (2 if source.measures == "2a" else 1) / written


def check_measure(table: Table, column: str, asset: AssetDefinition) -> None:
    """The total length of a crack with one tip is a, and must not be halved."""
    if SIZE_MULTIPLES[column] == 2 and asset.structure.kind in _ONE_TIP:
        heading = table.heading(column)
        reason = (
            f"column {heading!r} would be read as 2a, but a crack in this structure has one tip; "
            f"if it is the whole crack, give --column '{heading}=a'"
        )
        raise table.error(table.header, reason)
