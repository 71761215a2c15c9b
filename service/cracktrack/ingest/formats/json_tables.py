"""JSON records that are a table's rows, as pandas writes them, and not the API's documents."""

import json
import math
from collections.abc import Iterator, Set
from itertools import islice

from cracktrack.ingest.files import FileError
from cracktrack.ingest.formats.json_records import Record, form_of, records_of
from cracktrack.ingest.layout import SAMPLE_ROWS, Row
from cracktrack.ingest.numerals import Exact
from cracktrack.ingest.table import Table
from cracktrack.ingest.text import Text

_MOST_COLUMNS = 2_000


def is_flat(text: Text, api_fields: Set[str]) -> bool:
    """Whether the first records nest nothing, and most have a field that the API has not."""
    records = (record.document for record in islice(records_of(text), SAMPLE_ROWS))
    documents = [each for each in records if isinstance(each, dict)]
    if any(isinstance(value, dict | list) for each in documents for value in each.values()):
        return False
    return 2 * sum(not each.keys() <= api_fields for each in documents) > len(documents)


def json_table(text: Text) -> Table:
    names: dict[str, None] = {}
    for count, record in enumerate(records_of(text), start=1):
        names |= dict.fromkeys(_members(record))
        text.file.check(values=count * len(names))
        if len(names) > _MOST_COLUMNS:
            raise FileError(f"{text.file.name}: has more than {_MOST_COLUMNS} different fields")

    def scan() -> Iterator[Row]:
        for record in records_of(text):
            members = _members(record)
            fault = "" if isinstance(record.document, dict) else "expected a JSON object"
            yield Row(
                record.line, tuple(_cell(members.get(n)) for n in names), record.fault or fault
            )

    return Table(text.file.name, form_of(text), Row(0, tuple(names)), scan, units=("",))


def _members(record: Record) -> dict[str, object]:
    if not isinstance(record.document, dict):
        return {}
    members = dict(record.document)
    if isinstance(gauges := members.get("microstrain"), dict):
        del members["microstrain"]
        members |= gauges
    if isinstance(load := members.get("load"), dict):
        del members["load"]
        members |= {f"load_{field}": value for field, value in load.items()}
    return {"load_series" if name == "series" else name: value for name, value in members.items()}


def _cell(value: object) -> str:
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Exact(value)
    return json.dumps(value)
