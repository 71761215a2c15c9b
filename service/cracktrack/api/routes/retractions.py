"""Retracting wrong records, and reading back what was retracted."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from cracktrack.api import paging
from cracktrack.api.bodies import parse_document, read_body
from cracktrack.api.openapi import RETRACTION_BODY
from cracktrack.api.parameters import AssetId, Budgeted, Paged
from cracktrack.api.problems import documented
from cracktrack.api.replies import Acknowledgment, Page, reply
from cracktrack.api.service import TheService, deadline_in
from cracktrack.monitor.retracting import RetractionRequest
from cracktrack.store import retractions
from cracktrack.tracking import Observation
from cracktrack.tracking.validation import validate

router = APIRouter(prefix="/v1/assets", tags=["Observations"])

_BEHIND = {"model": Acknowledgment, "description": "Stored; the estimate is not yet rid of it"}


class Retraction(BaseModel):
    record: Observation
    time: datetime = Field(description="When it was retracted, by the service's clock.")
    reason: str | None = None
    corrected: bool = Field(description="Whether another record has taken its place.")


class RetractionPage(Page):
    items: list[Retraction]


@router.post(
    "/{id}/retractions",
    response_model=Acknowledgment,
    response_description="Stored, and the estimate is as if the record had never been sent",
    responses={202: _BEHIND, **documented(400, 404, 413, 415)},
    openapi_extra=RETRACTION_BODY,
)
async def post_retraction(
    asset_id: AssetId, query: Annotated[Budgeted, Query()], request: Request, service: TheService
) -> Response:
    """Retract one record. A correction may then be posted in its place."""
    deadline = deadline_in(service.patience_s(query.wait))
    document = await parse_document(await read_body(request, service.settings))
    asked = validate(RetractionRequest, document)
    receipt = await service.monitor.retract(asset_id, asked, deadline)
    return reply(Acknowledgment.of(receipt), 200 if receipt.is_included else 202)


@router.get("/{id}/retractions", response_model=RetractionPage, responses=documented(404))
async def get_retractions(
    asset_id: AssetId, query: Annotated[Paged, Query()], request: Request, service: TheService
) -> Response:
    """The records that were retracted, in the order of their retraction."""
    window = paging.window_of(query, paging.BY_ARRIVAL)
    found = await service.monitor.read_asset(
        asset_id, lambda connection, standing: retractions.page(connection, standing.serial, window)
    )
    page, token = paging.cut(found, query.limit, lambda each: [each.arrival])
    items = [
        Retraction(
            record=each.record, time=each.time, reason=each.reason, corrected=each.is_corrected
        )
        for each in page
    ]
    shown = [item.model_dump(mode="json", exclude_none=True) for item in items]
    return JSONResponse({"next": token, "items": shown}, headers=paging.link_to(request, token))
