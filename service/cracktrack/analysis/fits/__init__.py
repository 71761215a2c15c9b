"""Fits of the exact Paris law to a whole history of crack sizes."""

from cracktrack.analysis.fits.results import (
    FilteredBayesResult,
    GridBayesResult,
    IncrementBayesResult,
    LeastSquaresResult,
    StagedBayesResult,
)
from cracktrack.analysis.fits.settings import (
    FilteredBayesSettings,
    GridBayesSettings,
    IncrementBayesSettings,
    LeastSquaresSettings,
    StagedBayesSettings,
)

__all__ = [
    "FilteredBayesResult",
    "FilteredBayesSettings",
    "GridBayesResult",
    "GridBayesSettings",
    "IncrementBayesResult",
    "IncrementBayesSettings",
    "LeastSquaresResult",
    "LeastSquaresSettings",
    "StagedBayesResult",
    "StagedBayesSettings",
]
