"""Fits of the exact Paris or Walker law to a whole history of crack sizes."""

from cracktrack.analysis.fits.grid import grid_bayes
from cracktrack.analysis.fits.inspecting import filtered_bayes, increment_bayes
from cracktrack.analysis.fits.regression import least_squares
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
from cracktrack.analysis.fits.stages import staged_bayes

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
    "filtered_bayes",
    "grid_bayes",
    "increment_bayes",
    "least_squares",
    "staged_bayes",
]
