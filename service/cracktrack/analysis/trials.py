"""One history through the service's own filter, with its RUL scored along the way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cracktrack.analysis import metrics
from cracktrack.analysis.results import Forecast, Track
from cracktrack.analysis.truth import Life
from cracktrack.physics.arrays import Floats
from cracktrack.tracking import (
    AssetModel,
    CrackHistory,
    FleetPrior,
    LoadChange,
    Observation,
    ObservationKey,
    SizeReading,
    TrackState,
    build_model,
    inherit,
    initial_state,
    size_source_of,
    step,
)
from cracktrack.tracking.forecast import look_ahead

_MOST_FORECASTS = 200  # apart from those at the shares of life that were asked for
_ROUNDING = 1e-9  # of a share of life


@dataclass(frozen=True)
class Trial:
    history: CrackHistory  # as the filter is to read it
    life: Life  # of the history as it was given
    life_shares: Sequence[float]
    prior: FleetPrior | None


def run_trial(template: AssetModel, trial: Trial) -> Track:
    history, life = trial.history, trial.life
    model = _asset_model(template, history, trial.prior)
    records = [each for each in _records(model, history, life) if each.cycles < life.end_cycles]
    readings = [each for each in records if isinstance(each, SizeReading)]
    due = _forecast_after(readings, life, trial.life_shares)

    state, forecasts = initial_state(model), []
    set_aside: set[ObservationKey] = set()
    for record in records:
        state, report = step(model, state, record)
        set_aside.difference_update(report.reinstated)
        if report.flag:
            set_aside.add(record.key)
        if record.key in due:
            forecasts.append(_forecast(model, state, record.cycles, life))
    return Track(
        name=history.name,
        life_cycles=life.cycles,
        end_of_life_cycles=life.end_cycles,
        readings=len(readings),
        set_aside=len(set_aside),
        forecasts=forecasts,
    )


def last_at_or_before(life_shares: Floats, share: float) -> int | None:
    count = int(np.searchsorted(life_shares, share + _ROUNDING, side="right"))
    return count - 1 if count else None


def _asset_model(
    template: AssetModel, history: CrackHistory, prior: FleetPrior | None
) -> AssetModel:
    """The asset that a user would define for this crack, in the template's fleet."""
    definition, source = template.definition, size_source_of(template, history)
    # The name seeds the filter's random numbers, so it is kept where the template has one.
    name = next((name for name, each in definition.sources.items() if each == source), "history")
    position = history.model_dump(include={"x_mm", "y_mm"}, exclude_none=True)
    document: dict[str, object] = {
        "sources": {name: source.model_dump()},
        "initial": definition.initial.model_dump() | position,
    }
    if history.load is not None:  # the template's future load is not this specimen's either
        document |= {"load": history.load.model_dump(), "future_load": None}
    if history.stress_factor not in (None, template.typical_stress_factor):
        document["stress_factor"] = history.stress_factor
    return build_model(inherit(definition, document, prior), template.bundle, prior)


def _records(model: AssetModel, history: CrackHistory, life: Life) -> list[Observation]:
    (source,) = model.sources
    # A change from before the start sets the first load, and must not start the clock.
    loads = {max(each.cycles, life.start_cycles): each.load for each in history.load_changes}
    records: list[Observation] = [LoadChange(cycles=at, load=load) for at, load in loads.items()]
    for at, (cycles, size_mm) in enumerate(zip(history.cycles, history.size_mm, strict=True)):
        is_repeat = at > 0 and history.cycles[at - 1] == cycles
        name = f"{at:09}" if is_repeat else None
        noise_mm = history.noise_mm[at] if history.noise_mm else None
        records.append(
            SizeReading(source=source, cycles=cycles, size_mm=size_mm, noise_mm=noise_mm, id=name)
        )
    return sorted(records, key=lambda record: record.key)


def _forecast_after(
    readings: Sequence[SizeReading], life: Life, life_shares: Sequence[float]
) -> set[ObservationKey]:
    """The last reading of each count; of a long history, an even choice and those asked for."""
    keys = list({each.cycles: each.key for each in readings}.values())
    read_at = life.share_at(np.array([key.cycles for key in keys]))
    even = np.linspace(0, len(keys) - 1, min(len(keys), _MOST_FORECASTS)).round().astype(int)
    asked = (last_at_or_before(read_at, share) for share in life_shares)
    return {keys[at] for at in (*even, *asked) if at is not None}


def _forecast(model: AssetModel, state: TrackState, cycles: float, life: Life) -> Forecast:
    weights, horizon = state.belief.weights, model.definition.failure.horizon_cycles
    # After a reading that was set aside, the estimate still counts from an earlier one.
    behind = 0.0 if state.clock.cycles is None else cycles - state.clock.cycles
    rul_cycles = np.maximum(np.minimum(look_ahead(model, state).rul_cycles, horizon) - behind, 0.0)
    p05, p50, p95 = weights.quantiles(rul_cycles, (0.05, 0.5, 0.95)).tolist()
    truth = life.end_cycles - cycles
    return Forecast(
        cycles=cycles,
        life_share=float(life.share_at(np.array(cycles))),
        true_rul_cycles=truth,
        p05=p05,
        p50=p50,
        p95=p95,
        truth_quantile=weights.share(rul_cycles <= truth),
        crps_cycles=metrics.crps(rul_cycles, weights.normalized, truth),
    )
