"""Each gauge's health, as an estimate tells it."""

from cracktrack.tracking.gauge_results import GaugeReport, GaugeStatus
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState


def gauge_statuses(model: AssetModel, state: TrackState) -> dict[str, dict[str, GaugeStatus]]:
    return {}


def gauge_reports(model: AssetModel, state: TrackState) -> list[GaugeReport]:
    return []
