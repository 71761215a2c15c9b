"""The cells of a row that are not plain numbers: yes or no, blocks, a load series, a repair."""

from typing import Any

from cracktrack.ingest import strict_json
from cracktrack.ingest.columns import BLOCKS, LOAD_COLUMNS, REPAIR, REPEATS, SERIES
from cracktrack.ingest.numerals import is_blank
from cracktrack.ingest.table import Row, Table
from cracktrack.tracking import InvalidInputError

Document = dict[str, Any]

EVENT_COLUMNS = (*LOAD_COLUMNS, BLOCKS, REPEATS, SERIES, REPAIR)
_ANSWERS = dict.fromkeys(("true", "yes", "y", "1", "1.0"), True)
_ANSWERS |= dict.fromkeys(("false", "no", "n", "0", "0.0"), False)


def events_in(table: Table, row: Row) -> list[Document]:
    """Whichever the row holds of a change of load, a load series and a repair."""
    found = {
        "load": load_in(table, row) or None,
        "series": json_in(table, row, SERIES),
        "repair": _repair_in(table, row),
    }
    return [{field: value} for field, value in found.items() if value is not None]


def load_in(table: Table, row: Row) -> Document:
    """Empty where the row gives no load."""
    numeric = LOAD_COLUMNS | {REPEATS: "repeats_every_cycles"}
    cells = {f: table.optional_number(row, c) for c, f in numeric.items() if table.has(c)}
    fields = {**cells, "blocks": json_in(table, row, BLOCKS)}
    return {field: value for field, value in fields.items() if value is not None}


def answer_in(table: Table, row: Row, column: str) -> bool | None:
    """None where the cell is empty."""
    if not (text := _text(table, row, column)):
        return None
    if text.casefold() not in _ANSWERS:
        raise table.error(row, f"expected true or false, got {text!r:.60}", column)
    return _ANSWERS[text.casefold()]


def _repair_in(table: Table, row: Row) -> object:
    if _text(table, row, REPAIR).startswith("{"):
        return json_in(table, row, REPAIR)
    return {} if answer_in(table, row, REPAIR) else None


def json_in(table: Table, row: Row, column: str) -> object:
    if not (text := _text(table, row, column)):
        return None
    try:
        strict_json.check(document := strict_json.loads(text))
    except InvalidInputError as error:
        raise table.error(row, str(error), column) from None
    except (ValueError, RecursionError):
        reason = f"expected JSON, as the API takes it, got {text!r:.60}"
        raise table.error(row, reason, column) from None
    return document


def _text(table: Table, row: Row, column: str) -> str:
    text = table.text(row, column) if table.has(column) else ""
    return "" if is_blank(text) else text
