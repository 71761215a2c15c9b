"""RUL under another future load."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from cracktrack.api.bodies import parse_document, read_body
from cracktrack.api.openapi import WHAT_IF_BODY
from cracktrack.api.parameters import AssetId, RulQuery
from cracktrack.api.problems import documented
from cracktrack.api.replies import reply
from cracktrack.api.service import TheService
from cracktrack.monitor.estimates import service_notices
from cracktrack.monitor.live import LiveState
from cracktrack.store.assets import Standing
from cracktrack.tracking import RulDetail
from cracktrack.tracking.what_if import what_if

router = APIRouter(prefix="/v1/assets", tags=["Estimates"])


@router.post(
    "/{id}/what-if",
    response_model=RulDetail,
    responses=documented(400, 404, 413, 415),
    openapi_extra=WHAT_IF_BODY,
)
async def post_what_if(
    asset_id: AssetId, query: Annotated[RulQuery, Query()], request: Request, service: TheService
) -> Response:
    """RUL under another load or mission mix. It changes and stores nothing.

    Overload retardation is not modeled.
    """
    scenario = await parse_document(await read_body(request, service.settings))

    def respond(live: LiveState, standing: Standing) -> Response:
        points = query.quantiles, query.at_cycles or None
        found = what_if(live.model, live.state, scenario, asset_id, standing.pending, *points)
        warnings = [*found.warnings, *service_notices(standing)]
        return reply(found.model_copy(update={"warnings": warnings}))

    await service.wait_for_pending(asset_id, query.wait)
    return await service.monitor.inspect(asset_id, respond)
