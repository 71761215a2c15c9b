"""The full distributions behind an estimate."""

from collections.abc import Sequence

import numpy as np

from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.physics.panel import Panel
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.estimates import estimate, estimate_from, summary
from cracktrack.tracking.forecast import Forecast, forecast_of
from cracktrack.tracking.gauge_report import gauge_reports
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.results import (
    DiagnosisDetail,
    Distribution,
    ForecastPoint,
    Histogram,
    LocationMap,
    Quantile,
    RulDetail,
)
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.validation import MAX_CYCLES, InvalidInputError

QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_HISTOGRAM_BINS = 40
_MAP_BINS = (30, 45)  # along y, along x
_FORECAST_POINTS = 41
_MOST_POINTS = 200
_TAIL = 0.005


def diagnosis_detail(
    model: AssetModel,
    state: TrackState,
    asset: str,
    pending: int = 0,
    quantiles: Sequence[float] = QUANTILES,
) -> DiagnosisDetail:
    check_each("quantiles", quantiles, 0, 1)
    brief, weights = estimate(model, state, asset, pending), state.belief_now.weights
    cracks, panel = state.belief.cloud.cracks_at(state.clock.exposure), model.loaded.structure
    placed = isinstance(panel, Panel)
    return DiagnosisDetail(
        asset=asset,
        cycles=brief.cycles,
        observations=brief.observations,
        pending=pending,
        crack_probability=brief.diagnosis.crack_probability,
        size_mm=_distribution(weights, cracks.size_mm, quantiles),
        x_mm=_distribution(weights, cracks.x_mm, quantiles) if placed else None,
        y_mm=_distribution(weights, cracks.y_mm, quantiles) if placed else None,
        locations=brief.diagnosis.locations,
        location_map=_location_map(panel, weights, cracks) if isinstance(panel, Panel) else None,
        gauges=gauge_reports(model, state),
        warnings=brief.warnings,
    )


def rul_detail(
    model: AssetModel,
    state: TrackState,
    asset: str,
    pending: int = 0,
    quantiles: Sequence[float] = QUANTILES,
    at_cycles: Sequence[float] | None = None,
) -> RulDetail:
    """`at_cycles` are the counts to forecast at; the default spans the life of a crack."""
    check_each("quantiles", quantiles, 0, 1)
    forecast, horizon = forecast_of(model, state), model.definition.failure.horizon_cycles
    brief, weights = estimate_from(forecast, state, asset, pending), forecast.belief.weights
    rul_cycles = np.minimum(forecast.ahead.rul_cycles, horizon)
    if at_cycles is None:
        last = weights.quantiles(rul_cycles, [1 - _TAIL])[0]
        at_cycles = np.unique(brief.cycles + np.linspace(0, last, _FORECAST_POINTS)).tolist()
    else:
        check_each("at_cycles", at_cycles, brief.cycles, MAX_CYCLES)
    return RulDetail(
        asset=asset,
        cycles=brief.cycles,
        observations=brief.observations,
        pending=pending,
        crack_probability=brief.diagnosis.crack_probability,
        rul_cycles=_distribution(weights, rul_cycles, quantiles),
        safe_life=brief.safe_life,
        beyond_horizon=brief.beyond_horizon,
        horizon_cycles=horizon,
        failure_size_mm=summary(weights, forecast.ahead.failure_size_mm),
        forecast=[_point(forecast, brief.cycles, cycles) for cycles in at_cycles],
        warnings=brief.warnings,
    )


def check_each(field: str, values: Sequence[float], low: float, high: float) -> None:
    if len(values) > _MOST_POINTS:
        raise InvalidInputError.at(field, f"takes at most {_MOST_POINTS} values, got {len(values)}")
    for value in values:
        if not low <= value <= high:
            reason = f"should be from {low:.15g} to {high:.15g}, got {value:.15g}"
            raise InvalidInputError.at(field, reason)


def _point(forecast: Forecast, now: float, cycles: float) -> ForecastPoint:
    return ForecastPoint(
        cycles=cycles,
        failure_probability=forecast.survival.failure_probability(cycles - now),
        size_mm=summary(forecast.belief.weights, forecast.ahead.size_after_mm(cycles - now)),
    )


def _distribution(weights: Weights, values: Floats, quantiles: Sequence[float]) -> Distribution:
    at_quantiles = weights.quantiles(values, quantiles).tolist()
    return Distribution(
        **summary(weights, values).model_dump(),
        quantiles=[
            Quantile(probability=probability, value=value)
            for probability, value in zip(quantiles, at_quantiles, strict=True)
        ],
        histogram=_histogram(weights, values),
    )


def _histogram(weights: Weights, values: Floats) -> Histogram:
    """The end bins take in the far tails, which would otherwise squeeze the rest into one bin."""
    low, high = weights.quantiles(values, [_TAIL, 1 - _TAIL]).tolist()
    if high - low <= 1e-9 * abs(high):
        return Histogram(edges=[low, high], probabilities=[1.0])
    inside = np.clip(values, low, high)
    mass, edges = np.histogram(inside, _HISTOGRAM_BINS, (low, high), weights=weights.normalized)
    return Histogram(edges=edges.tolist(), probabilities=mass.tolist())


def _location_map(panel: Panel, weights: Weights, cracks: Cracks) -> LocationMap:
    mass, y_edges, x_edges = np.histogram2d(
        np.clip(cracks.y_mm, *panel.y_range_mm),
        np.clip(cracks.x_mm, *panel.x_range_mm),
        _MAP_BINS,
        (panel.y_range_mm, panel.x_range_mm),
        weights=weights.normalized,
    )
    return LocationMap(
        x_edges_mm=x_edges.tolist(), y_edges_mm=y_edges.tolist(), probabilities=mass.tolist()
    )
