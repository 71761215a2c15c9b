"""The latest estimate, the distributions behind it, and the decisions that follow."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Query, Response

from cracktrack.api.parameters import (
    AssetId,
    DecisionQuery,
    DiagnosisQuery,
    GrowthQuery,
    RulQuery,
    Waiting,
)
from cracktrack.api.problems import documented
from cracktrack.api.replies import reply
from cracktrack.api.service import Service, TheService, deadline_in
from cracktrack.monitor.estimates import current, service_notices
from cracktrack.monitor.live import LiveState
from cracktrack.store.assets import Standing
from cracktrack.tracking import DiagnosisDetail, Estimate, RulDetail, diagnosis_detail, rul_detail
from cracktrack.tracking.decision_results import Decision
from cracktrack.tracking.decisions import decide
from cracktrack.tracking.growth_cloud import GrowthCloud, growth_cloud

router = APIRouter(prefix="/v1/assets", tags=["Estimates"], responses=documented(404))


@router.get("/{id}/estimate", response_model=Estimate)
async def get_estimate(
    asset_id: AssetId, query: Annotated[Waiting, Query()], service: TheService
) -> Response:
    """Diagnosis and RUL. `pending` counts the stored records that it does not include yet."""
    deadline = deadline_in(service.patience_s(query.wait))
    return reply(current(await service.monitor.standing(asset_id, deadline)))


@router.get("/{id}/diagnosis", response_model=DiagnosisDetail)
async def get_diagnosis(
    asset_id: AssetId, query: Annotated[DiagnosisQuery, Query()], service: TheService
) -> Response:
    """The crack's size and position: quantiles, histograms and a map."""

    def detail(live: LiveState, pending: int) -> DiagnosisDetail:
        return diagnosis_detail(live.model, live.state, asset_id, pending, query.quantiles)

    return await _detailed(service, asset_id, query.wait, detail)


@router.get("/{id}/rul", response_model=RulDetail)
async def get_rul(
    asset_id: AssetId, query: Annotated[RulQuery, Query()], service: TheService
) -> Response:
    """RUL's quantiles and histogram, with failure probability and crack size against cycles."""

    def detail(live: LiveState, pending: int) -> RulDetail:
        at_cycles = query.at_cycles or None
        return rul_detail(live.model, live.state, asset_id, pending, query.quantiles, at_cycles)

    return await _detailed(service, asset_id, query.wait, detail)


@router.get("/{id}/decision", response_model=Decision)
async def get_decision(
    asset_id: AssetId, query: Annotated[DecisionQuery, Query()], service: TheService
) -> Response:
    """The probability of failure within each span, and the latest next inspection for a risk.

    A risk that is smaller than the particles can resolve gets 422.
    """

    def detail(live: LiveState, pending: int) -> Decision:
        state = live.state if query.risk is None else live.settled()  # a small risk needs the move
        return decide(live.model, state, asset_id, pending, **query.model_dump(exclude={"wait"}))

    return await _detailed(service, asset_id, query.wait, detail)


@router.get("/{id}/growth", response_model=GrowthCloud)
async def get_growth(
    asset_id: AssetId, query: Annotated[GrowthQuery, Query()], service: TheService
) -> Response:
    """Pairs of ln C and m, drawn from the particles and from their prior."""

    def respond(live: LiveState, standing: Standing) -> Response:
        return reply(growth_cloud(live.model, live.state, asset_id, standing.pending, query.points))

    await service.wait_for_pending(asset_id, query.wait)
    return await service.monitor.inspect(asset_id, respond)


async def _detailed(
    service: Service,
    asset_id: str,
    wait_s: float,
    detail: Callable[[LiveState, int], DiagnosisDetail | RulDetail | Decision],
) -> Response:
    def respond(live: LiveState, standing: Standing) -> Response:
        found = detail(live, standing.pending)
        warnings = [*found.warnings, *service_notices(standing)]
        return reply(found.model_copy(update={"warnings": warnings}))

    await service.wait_for_pending(asset_id, wait_s)
    return await service.monitor.inspect(asset_id, respond)
