"""The one way through: record an observation, advance its asset, publish the estimate."""

from cracktrack.monitor.analyses import Analyses
from cracktrack.monitor.errors import (
    AnalysisDiedError,
    AnalysisTimeoutError,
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
from cracktrack.monitor.monitor import Monitor

__all__ = [
    "Analyses",
    "AnalysisDiedError",
    "AnalysisTimeoutError",
    "ConflictError",
    "DefinitionConflictError",
    "FleetInUseError",
    "FleetTooLargeError",
    "Fleets",
    "Monitor",
    "NotFoundError",
    "NotReadyError",
    "RebuildingError",
    "TooManyAnalysesError",
    "UnknownAssetError",
]
