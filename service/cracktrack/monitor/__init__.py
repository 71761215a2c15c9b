"""The one way through: record an observation, advance its asset, publish the estimate."""

from cracktrack.monitor.analyses import Analyses
from cracktrack.monitor.errors import (
    AnalysisDiedError,
    AnalysisTimeoutError,
    BacklogError,
    ConflictError,
    DefinitionConflictError,
    FleetInUseError,
    FleetTooLargeError,
    NotFoundError,
    NotReadyError,
    RebuildingError,
    TooManyAnalysesError,
    UnknownAssetError,
)
from cracktrack.monitor.fleets import Fleets
from cracktrack.monitor.limits import Limits
from cracktrack.monitor.monitor import Monitor

__all__ = [
    "Analyses",
    "AnalysisDiedError",
    "AnalysisTimeoutError",
    "BacklogError",
    "ConflictError",
    "DefinitionConflictError",
    "FleetInUseError",
    "FleetTooLargeError",
    "Fleets",
    "Limits",
    "Monitor",
    "NotFoundError",
    "NotReadyError",
    "RebuildingError",
    "TooManyAnalysesError",
    "UnknownAssetError",
]
