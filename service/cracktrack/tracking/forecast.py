"""What lies ahead of a state. The status, the estimate and decisions all rest on it."""

from dataclasses import dataclass

from cracktrack.inference.belief import Belief
from cracktrack.inference.prognosis import Prognosis, prognosis
from cracktrack.inference.survival import Survival
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState

SAFE_RISK = 0.05


@dataclass(frozen=True)
class Forecast:
    model: AssetModel
    belief: Belief
    ahead: Prognosis  # given a crack
    survival: Survival  # whether or not there is one
    safe_life_cycles: float


def look_ahead(model: AssetModel, state: TrackState) -> Prognosis:
    cloud, clock = state.belief.cloud, state.clock
    return prognosis(cloud, state.support.exposure, clock.exposure, clock.load, model.future)


def forecast_of(model: AssetModel, state: TrackState) -> Forecast:
    kept: Forecast | None = vars(state).get("_forecast")
    if kept and kept.model is model:
        return kept
    belief, ahead = state.belief_now, look_ahead(model, state)
    survival, horizon = Survival.of(belief, ahead), model.definition.failure.horizon_cycles
    return Forecast(model, belief, ahead, survival, min(survival.cycles_at(SAFE_RISK), horizon))


def keep_forecast(state: TrackState, forecast: Forecast) -> None:
    """For the estimate that follows a step. It is no field, so no changed copy inherits it."""
    vars(state)["_forecast"] = forecast
