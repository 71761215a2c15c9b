"""Whole-history fits and fusion, on an asset's stored records."""

import asyncio
from collections.abc import Coroutine
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field
from starlette.requests import ClientDisconnect

from cracktrack.analysis.methods import AnalysisResult, parse_analysis
from cracktrack.api.bodies import parse_document, read_body
from cracktrack.api.openapi import ANALYSIS_BODY
from cracktrack.api.parameters import AssetId, Waiting
from cracktrack.api.problems import documented
from cracktrack.api.replies import reply
from cracktrack.api.service import TheService, deadline_in

ResultT = TypeVar("ResultT")

router = APIRouter(prefix="/v1/assets", tags=["Analyses"])


class Analysis(BaseModel):
    """The three counts add up to the asset's stored records."""

    asset: str
    used: int = Field(description="Given to the method; `result.readings` are of its one source.")
    set_aside: int = Field(description="Left out, as the filter has flagged them.")
    pending: int = Field(description="Left out, as the filter has yet to judge them.")
    result: AnalysisResult = Field(discriminator="method")


@router.post(
    "/{id}/analyses",
    response_model=Analysis,
    responses=documented(400, 404, 413, 415, 429, 500, 504),
    openapi_extra=ANALYSIS_BODY,
)
async def post_analysis(
    asset_id: AssetId, query: Annotated[Waiting, Query()], request: Request, service: TheService
) -> Response:
    """Run a method on the records that the filter believes. It changes and stores nothing."""
    document = await parse_document(await read_body(request, service.settings))
    settings = await asyncio.to_thread(parse_analysis, document)
    await service.monitor.standing(asset_id, deadline_in(service.patience_s(query.wait)))
    analyzed = await _while_connected(request, service.analyses.run(asset_id, settings))
    return reply(Analysis(asset=asset_id, **analyzed._asdict()))


async def _while_connected(request: Request, work: Coroutine[Any, Any, ResultT]) -> ResultT:
    """A client that gives up and asks again must not find its first request in the way."""
    working, leaving = asyncio.create_task(work), asyncio.create_task(_departure(request))
    try:
        await asyncio.wait((working, leaving), return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        return working.result()
    finally:
        working.cancel()
        leaving.cancel()


async def _departure(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
