"""Conditions that pick some of an asset's records."""

from sqlalchemy import ColumnElement

from cracktrack.store.tables import observations

Condition = ColumnElement[bool]

# Text cannot pass for the field, since a quote within it is escaped.
IS_SERIES: Condition = observations.c.document.contains('"series":')


def from_any(*sources: str) -> Condition:
    """The sources as they stand in a key, where loads and repairs have one too."""
    return observations.c.source.in_(sources)
