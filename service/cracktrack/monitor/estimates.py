"""Estimates on their way into the store and out of it."""

from datetime import UTC, datetime

from cracktrack import tracking
from cracktrack.store.assets import Standing
from cracktrack.tracking import AssetModel, Estimate, TrackState
from cracktrack.tracking.results import Notice


def storable(model: AssetModel, state: TrackState, asset_id: str) -> Estimate:
    """JSON has no NaN, so an estimate with one fails here and not each time that it is read."""
    return Estimate.model_validate_json(tracking.estimate(model, state, asset_id).model_dump_json())


def current(standing: Standing) -> Estimate:
    """The estimate as clients see it: with what it lacks, and why."""
    notices = service_notices(standing)
    update = {
        "pending": standing.pending,
        "silent": any(notice.code == "silent" for notice in notices),
        "warnings": [*standing.estimate.warnings, *notices],
    }
    return standing.estimate.model_copy(update=update)


def service_notices(standing: Standing) -> list[Notice]:
    """The warnings that do not follow from the log."""
    notices = [Notice(code="update_failed", message=standing.fault)] if standing.fault else []
    if standing.is_silent:
        heard = datetime.fromtimestamp(standing.heard_at, UTC)
        message = (
            f"No new record has come since {heard:%Y-%m-%dT%H:%M:%SZ}. The estimate does not allow "
            "for any cycles after its own count."
        )
        notices.append(Notice(code="silent", message=message))
    return notices
