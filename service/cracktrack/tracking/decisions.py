"""From a state to a decision: how likely failure is, and when to inspect at the latest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cracktrack.inference.survival import Survival
from cracktrack.tracking.decision_results import Decision, FailureWithin, NextInspection
from cracktrack.tracking.details import check_each
from cracktrack.tracking.estimates import estimate_from
from cracktrack.tracking.forecast import forecast_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.policy import UNITS, Unit, in_cycles
from cracktrack.tracking.results import Notice
from cracktrack.tracking.spans import span_of
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.stepping import settle
from cracktrack.tracking.validation import MAX_CYCLES, InvalidInputError


def decide(
    model: AssetModel,
    state: TrackState,
    asset: str,
    pending: int = 0,
    *,
    risk: float | None = None,
    within_cycles: Sequence[float] = (),
    within_hours: Sequence[float] = (),
    within_days: Sequence[float] = (),
) -> Decision:
    """Raises `InvalidInputError` for a risk that is too small to resolve, or too long a span."""
    asked = zip(UNITS, (within_cycles, within_hours, within_days), strict=True)
    spans = [cycles for unit, amounts in asked for cycles in _spans(model, unit, amounts)]
    if risk is not None and not 0 < risk < 1:
        raise InvalidInputError.at("risk", f"should be above 0 and below 1, got {risk:.15g}")
    forecast = forecast_of(model, state)
    brief, survival = estimate_from(forecast, state, asset, pending), forecast.survival
    if risk is not None and risk < survival.least_risk:
        survival = _resolving(model, state, survival, risk)
    failure = [_failure_within(model, state, survival, cycles) for cycles in spans]
    inspection = None if risk is None else _next_inspection(model, state, survival, risk)
    remarks = _remarks(model, state, failure, inspection)
    return Decision(
        asset=asset,
        cycles=brief.cycles,
        observations=brief.observations,
        pending=pending,
        status=brief.status,
        crack_probability=brief.diagnosis.crack_probability,
        safe_life=brief.safe_life,
        least_risk=survival.least_risk,
        horizon_cycles=model.definition.failure.horizon_cycles,
        failure=failure,
        next_inspection=inspection,
        warnings=[*brief.warnings, *(Notice(code=code, message=text) for code, text in remarks)],
    )


def _spans(model: AssetModel, unit: Unit, amounts: Sequence[float]) -> Iterator[float]:
    field, horizon = f"within_{unit}", model.definition.failure.horizon_cycles
    check_each(field, amounts, 0, MAX_CYCLES)
    for amount in amounts:
        if (cycles := in_cycles(model.definition.usage, field, amount, unit)) > horizon:
            reason = f"{cycles:.15g} cycles are beyond failure.horizon_cycles, {horizon:.15g}"
            raise InvalidInputError.at(field, reason)
        yield cycles


def _resolving(model: AssetModel, state: TrackState, survival: Survival, risk: float) -> Survival:
    """A sharp reading leaves few particles effective until the move that it calls for."""
    if moved := settle(model, state).moved:
        survival = forecast_of(model, replace(state, belief=moved)).survival
    if risk < survival.least_risk:
        reason = (
            f"{risk:.3g} is smaller than the particles can resolve, which is now "
            f"{_rounded_up(survival.least_risk):.2g}; choose a larger one, or raise "
            "filter.particles"
        )
        raise InvalidInputError.at("risk", reason)
    return survival


def _rounded_up(value: float) -> float:
    """To two digits, so that the risk which a refusal names is accepted."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / unit) * unit


def _failure_within(
    model: AssetModel, state: TrackState, survival: Survival, cycles: float
) -> FailureWithin:
    probability = survival.failure_probability(cycles)
    return FailureWithin(
        **dict(span_of(model, state, cycles)),
        probability=probability,
        upper_bound=survival.upper_bound(cycles),
        resolved=probability >= survival.least_risk,
    )


def _next_inspection(
    model: AssetModel, state: TrackState, survival: Survival, risk: float
) -> NextInspection:
    cycles, horizon = survival.cycles_at(risk), model.definition.failure.horizon_cycles
    span = span_of(model, state, math.floor(min(cycles, horizon)))
    return NextInspection(**dict(span), risk=risk, at_horizon=cycles > horizon)


def _remarks(
    model: AssetModel,
    state: TrackState,
    failure: Sequence[FailureWithin],
    inspection: NextInspection | None,
) -> Iterator[tuple[str, str]]:
    if not all(each.resolved for each in failure):
        yield (
            "unresolved_probability",
            "A probability of failure is smaller than the particles can resolve. It is not known "
            "to be that small: use its upper_bound.",
        )
    if inspection and inspection.cycles == 0:
        yield "risk_reached", "The probability of failure has reached this risk already."
    if model.definition.usage and state.time is None:
        yield "no_date", "No record has a time, so there is nothing to count a date from."
