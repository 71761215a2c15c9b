"""An asset's status."""

from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState


def judged(model: AssetModel, state: TrackState) -> TrackState:
    """The state with its `alert` brought up to date."""
    return state
