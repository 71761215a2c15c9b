"""Whole-history fits, fusion, and backtests of RUL with their metrics. It needs no server."""

from cracktrack.analysis import metrics
from cracktrack.analysis.backtesting import backtest
from cracktrack.analysis.fits import (
    FilteredBayesResult,
    FilteredBayesSettings,
    GridBayesResult,
    GridBayesSettings,
    IncrementBayesResult,
    IncrementBayesSettings,
    LeastSquaresResult,
    LeastSquaresSettings,
    StagedBayesResult,
    StagedBayesSettings,
    filtered_bayes,
    grid_bayes,
    increment_bayes,
    least_squares,
    staged_bayes,
)
from cracktrack.analysis.fusion import Fusion, FusionSettings, fuse
from cracktrack.analysis.methods import AnalysisResult, AnalysisSettings, analyze, parse_analysis
from cracktrack.analysis.results import Evaluation
from cracktrack.analysis.settings import BacktestError, BacktestSettings

__all__ = [
    "AnalysisResult",
    "AnalysisSettings",
    "BacktestError",
    "BacktestSettings",
    "Evaluation",
    "FilteredBayesResult",
    "FilteredBayesSettings",
    "Fusion",
    "FusionSettings",
    "GridBayesResult",
    "GridBayesSettings",
    "IncrementBayesResult",
    "IncrementBayesSettings",
    "LeastSquaresResult",
    "LeastSquaresSettings",
    "StagedBayesResult",
    "StagedBayesSettings",
    "analyze",
    "backtest",
    "filtered_bayes",
    "fuse",
    "grid_bayes",
    "increment_bayes",
    "least_squares",
    "metrics",
    "parse_analysis",
    "staged_bayes",
]
