"""Gives a count of cycles to a record that has only a time.

The count follows from the definition and that time alone, so the order of arrival plays no part.
"""

from collections.abc import Mapping
from datetime import timedelta

from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.policy import in_cycles
from cracktrack.tracking.records import Time, id_of_time
from cracktrack.tracking.validation import Document, InvalidInputError, validate

_DECIMALS = 6


class _Stamp(Document):
    time: Time


def counted(definition: AssetDefinition, document: Mapping[str, object]) -> Mapping[str, object]:
    """A document that has a count, or no time, stays as it is."""
    if document.get("cycles") is not None or document.get("time") is None:
        return document
    if (usage := definition.usage) is None or usage.start_time is None:
        reason = "is required, unless the asset counts by time: give it usage.start_time and a rate"
        raise InvalidInputError.at("cycles", reason)
    time = validate(_Stamp, {"time": document["time"]}).time
    days = (time - usage.start_time) / timedelta(days=1)
    if days < 0 and document.get("baseline") is not True:
        reason = f"is before the asset's usage.start_time, {usage.start_time.isoformat()}"
        raise InvalidInputError.at("time", reason)
    start = (definition.initial.cycles or 0.0) if usage.start_cycles is None else usage.start_cycles
    cycles = start + round(in_cycles(usage, "time", max(days, 0.0), "days"), _DECIMALS)
    # Known by its time, a resend is still one after the rate has been replaced.
    name = document.get("id")
    return {**document, "cycles": cycles, "id": id_of_time(time) if name is None else name}
