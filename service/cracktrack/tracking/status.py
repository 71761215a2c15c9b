"""An asset's status: by its thresholds, which have hysteresis, and by the rules for all assets."""

from dataclasses import replace
from typing import NamedTuple, get_args

from cracktrack.tracking.forecast import SAFE_RISK, Forecast, forecast_of, keep_forecast
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.notices import is_disputed
from cracktrack.tracking.policy import Alerts, Thresholds, least_life_cycles
from cracktrack.tracking.results import Reason, Status
from cracktrack.tracking.state import TrackState

_LEVELS: tuple[Status, ...] = get_args(Status)  # from the mildest
_NO_ALERTS, _NO_THRESHOLDS = Alerts(), Thresholds()
_PROBABLE = 0.5


class Verdict(NamedTuple):
    status: Status
    reasons: list[Reason]


def judged(model: AssetModel, state: TrackState) -> TrackState:
    """The state with its `alert` brought up to date."""
    alerts = model.definition.alerts or _NO_ALERTS
    forecast = forecast_of(model, state) if alerts.watch or alerts.critical else None
    if (alert := _by_thresholds(model, state, forecast).status) != state.alert:
        state = replace(state, alert=alert)
    if forecast:
        keep_forecast(state, forecast)
    return state


def status_of(model: AssetModel, state: TrackState, forecast: Forecast) -> Verdict:
    """The worst that any rule gives. Thresholds are judged again, for the sake of a prior."""
    verdicts = [_by_thresholds(model, state, forecast)]
    if (failed := forecast.survival.failure_probability(0.0)) >= SAFE_RISK:
        verdicts.append(Verdict("failed" if failed >= _PROBABLE else "critical", ["failure"]))
    if is_disputed(model, state):
        verdicts.append(Verdict("watch", ["disputed"]))
    worst = max((each.status for each in verdicts), key=_LEVELS.index)
    reasons = [reason for each in verdicts if each.status == worst for reason in each.reasons]
    return Verdict(worst, reasons)


def _by_thresholds(model: AssetModel, state: TrackState, forecast: Forecast | None) -> Verdict:
    alerts = model.definition.alerts or _NO_ALERTS
    levels: dict[Status, Thresholds | None] = {
        "critical": alerts.critical,
        "watch": _with_default(model, state, alerts.watch),
    }
    for level, thresholds in levels.items():
        is_held = _LEVELS.index(state.alert) >= _LEVELS.index(level)
        margin = alerts.hysteresis if is_held else 0.0
        if thresholds and (reasons := _reached(model, state, forecast, level, thresholds, margin)):
            return Verdict(level, reasons)
    return Verdict("ok", [])


def _with_default(
    model: AssetModel, state: TrackState, watch: Thresholds | None
) -> Thresholds | None:
    """A crack that has become probable is news, unless it was taken for granted."""
    repaired = state.repair.repair.crack_probability if state.repair else None
    at_first = model.definition.initial.crack_probability if repaired is None else repaired
    if at_first == 1 or (watch and watch.crack_probability):
        return watch
    return (watch or _NO_THRESHOLDS).model_copy(update={"crack_probability": _PROBABLE})


def _reached(
    model: AssetModel,
    state: TrackState,
    forecast: Forecast | None,
    level: Status,
    thresholds: Thresholds,
    margin: float,
) -> list[Reason]:
    """The forecast may be left out where only the probability of a crack is judged."""
    belief = forecast.belief if forecast else state.belief_now
    life_cycles = least_life_cycles(model.definition.usage, level, thresholds)
    size_mm, probability = thresholds.size_mm, thresholds.crack_probability
    reasons: list[Reason] = []
    if forecast and life_cycles and forecast.safe_life_cycles <= life_cycles * (1 + margin):
        reasons.append("safe_life")
    if forecast and size_mm:
        is_as_large = forecast.ahead.now.size_mm >= size_mm * (1 - margin)
        if belief.crack_probability * belief.weights.share(is_as_large) >= SAFE_RISK:
            reasons.append("size")
    if probability and belief.crack_probability > probability * (1 - margin):
        reasons.append("crack_probability")
    return reasons
