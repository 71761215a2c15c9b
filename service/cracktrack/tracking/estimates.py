"""The estimate: a state, summarized."""

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.modes import position_modes
from cracktrack.inference.prior import LN_C, STRESS_FACTOR, M, Y
from cracktrack.inference.sources import SizeSource
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.forecast import Forecast, forecast_of
from cracktrack.tracking.gauge_report import gauge_statuses
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.notices import notices
from cracktrack.tracking.results import (
    Diagnosis,
    Estimate,
    FilterHealth,
    GrowthEstimate,
    Location,
    SizeSourceEstimate,
    Summary,
)
from cracktrack.tracking.spans import as_dates, in_hours, span_of
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.status import status_of

_LEAST_LOCATION_PROBABILITY = 1e-3
_PERCENTILES = (0.05, 0.5, 0.95)


def estimate(model: AssetModel, state: TrackState, asset: str, pending: int = 0) -> Estimate:
    return estimate_from(forecast_of(model, state), state, asset, pending)


def estimate_from(forecast: Forecast, state: TrackState, asset: str, pending: int) -> Estimate:
    model, belief, ahead = forecast.model, forecast.belief, forecast.ahead
    status, reasons = status_of(model, state, forecast)
    weights, horizon = belief.weights, model.definition.failure.horizon_cycles
    rul = _rul(forecast, horizon)
    return Estimate(
        asset=asset,
        cycles=state.clock.cycles or 0,
        observations=state.observations,
        pending=pending,
        status=status,
        status_reasons=reasons,
        diagnosis=_diagnosis(model, belief, ahead.now),
        growth=_growth(model, belief),
        sources=_size_sources(model, belief),
        gauges=gauge_statuses(model, state),
        repairs=state.repairs,
        rul_cycles=rul,
        rul_hours=in_hours(model, rul),
        rul_date=as_dates(model, state, rul),
        safe_life=span_of(model, state, forecast.safe_life_cycles),
        beyond_horizon=weights.share(ahead.rul_cycles > horizon),
        filter=FilterHealth(
            effective_particles=weights.effective_share * belief.cloud.count,
            distinct_particles=belief.cloud.distinct,
        ),
        warnings=notices(model, state, ahead),
    )


def summary(weights: Weights, values: Floats, order: Indices | None = None) -> Summary:
    if values.min() == values.max():
        known = float(values[0])
        return Summary(mean=known, sd=0.0, p05=known, p50=known, p95=known)
    p05, p50, p95 = weights.quantiles(values, _PERCENTILES, order).tolist()
    return Summary(mean=weights.mean(values), sd=weights.sd(values), p05=p05, p50=p50, p95=p95)


def _of_quantity(belief: Belief, name: str) -> Summary:
    cloud = belief.cloud
    order = cloud.order(name) if name in cloud.model.prior.rows else None
    return summary(belief.weights, cloud.values(name), order)


def _rul(forecast: Forecast, horizon: float) -> Summary:
    """As `summary`, without sorting the lives a second time."""
    weights, lives = forecast.belief.weights, np.minimum(forecast.ahead.rul_cycles, horizon)
    p05, p50, p95 = (min(forecast.survival.rul_quantile(each), horizon) for each in _PERCENTILES)
    return Summary(mean=weights.mean(lives), sd=weights.sd(lives), p05=p05, p50=p50, p95=p95)


def _diagnosis(model: AssetModel, belief: Belief, cracks: Cracks) -> Diagnosis:
    placed = model.bundle is not None
    return Diagnosis(
        crack_probability=belief.crack_probability,
        size_mm=summary(belief.weights, cracks.size_mm),
        x_mm=summary(belief.weights, cracks.x_mm) if placed else None,
        y_mm=_of_quantity(belief, Y) if placed else None,
        locations=_locations(belief, cracks) if placed else [],
    )


def _locations(belief: Belief, cracks: Cracks) -> list[Location]:
    """The mean position under each mode, the likeliest first."""
    weights = belief.weights.normalized
    mode = position_modes(belief.cloud, cracks.x_mm, cracks.y_mm, weights)
    mass, x_moment, y_moment = (
        np.bincount(mode, weights * factor).tolist() for factor in (1.0, cracks.x_mm, cracks.y_mm)
    )
    return [
        Location(x_mm=x / share, y_mm=y / share, probability=min(share, 1.0))
        for share, x, y in sorted(zip(mass, x_moment, y_moment, strict=True), reverse=True)
        if share >= _LEAST_LOCATION_PROBABILITY
    ]


def _growth(model: AssetModel, belief: Belief) -> GrowthEstimate:
    ln_c, m = _of_quantity(belief, LN_C), _of_quantity(belief, M)
    covariance = belief.weights.covariance(belief.cloud.values(LN_C), belief.cloud.m)
    has_factor = STRESS_FACTOR in model.crack.prior.rows
    return GrowthEstimate(
        units=model.definition.growth.units,
        ln_c=ln_c,
        m=m,
        correlation=min(max(covariance / (ln_c.sd * m.sd), -1), 1) if ln_c.sd * m.sd else 0.0,
        stress_factor=_of_quantity(belief, STRESS_FACTOR) if has_factor else None,
    )


def _size_sources(model: AssetModel, belief: Belief) -> dict[str, SizeSourceEstimate]:
    return {
        name: SizeSourceEstimate(
            noise_mm=_of_quantity(belief, source.noise_of(name)),
            bias_mm=_of_quantity(belief, source.bias_of(name)),
        )
        for name, source in model.sources.items()
        if isinstance(source, SizeSource)
    }
