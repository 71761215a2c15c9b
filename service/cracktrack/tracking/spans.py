"""Cycles from now, as a count on the asset's counter, as hours and as a date.

Dates hang on a record's own `time` and never on a clock, so they stay put while an asset is quiet.
"""

from datetime import UTC, datetime, timedelta

from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.policy import cycles_per
from cracktrack.tracking.results import Dates, Span, Summary
from cracktrack.tracking.state import TrackState


def span_of(model: AssetModel, state: TrackState, cycles: float) -> Span:
    usage = model.definition.usage
    hourly, daily = cycles_per(usage, "hours"), cycles_per(usage, "days")
    return Span(
        cycles=cycles,
        at_cycles=(state.clock.cycles or 0.0) + cycles,
        hours=cycles / hourly if hourly else None,
        days=cycles / daily if daily else None,
        date=date_after(model, state, cycles),
    )


def date_after(model: AssetModel, state: TrackState, cycles: float) -> datetime | None:
    """None without a usage or a time to count from, or past the year 9999."""
    daily = cycles_per(model.definition.usage, "days")
    if daily is None or state.time is None or state.time_cycles is None:
        return None
    days = ((state.clock.cycles or 0.0) + cycles - state.time_cycles) / daily
    try:
        return (state.time.astimezone(UTC) + timedelta(days)).replace(microsecond=0)
    except OverflowError:
        return None


def in_hours(model: AssetModel, cycles: Summary) -> Summary | None:
    if (hourly := cycles_per(model.definition.usage, "hours")) is None:
        return None
    return Summary(**{name: value / hourly for name, value in cycles})


def as_dates(model: AssetModel, state: TrackState, cycles: Summary) -> Dates | None:
    if date_after(model, state, 0.0) is None:
        return None
    p05, p50, p95 = (
        date_after(model, state, each) for each in (cycles.p05, cycles.p50, cycles.p95)
    )
    return Dates(p05=p05, p50=p50, p95=p95)
