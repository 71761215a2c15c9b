"""The records that tell of the load."""

from collections.abc import Mapping

from cracktrack.tracking.load_definitions import Load
from cracktrack.tracking.records import Record
from cracktrack.tracking.structures import LoadedStructure


class LoadChange(Record):
    """In force from `cycles` until the next change."""

    load: Load


LoadRecord = LoadChange


def load_schema(document: Mapping[str, object]) -> type[LoadRecord] | None:
    """None unless the document is meant to tell of the load."""
    return LoadChange if "load" in document else None


def check_load(loaded: LoadedStructure, record: LoadRecord) -> None:
    """Raise `InvalidInputError` unless the structure can be loaded in these terms."""
    loaded.cyclic_load(record.load)
