"""Taking metrics in from Telegraf's HTTP output."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from cracktrack.api.access.guard import KEY
from cracktrack.api.parameters import Id, Parameters
from cracktrack.api.problems import documented
from cracktrack.api.receiving import read_body
from cracktrack.api.relaying import Addressed, log_rejections, relay, telegraf_rows
from cracktrack.api.replies import Rejected, Stored, reply, shown
from cracktrack.api.service import TheService
from cracktrack.ingest.gateways.telegraf import Metric
from cracktrack.store.keys import Key
from cracktrack.tracking import InvalidInputError

router = APIRouter(prefix="/v1", tags=["Observations"])

_METRIC = Metric.model_json_schema()
_BATCH = {"type": "object", "properties": {"metrics": {"type": "array", "items": _METRIC}}}
_EXAMPLE = {
    "name": "fbg",
    "tags": {"asset": "p1"},
    "fields": {"cycles": 1000, "S01": 531.2},
    "timestamp": 1767225600,
}
_CONTENT = {
    "schema": {"anyOf": [_METRIC, _BATCH]},
    "examples": {"batch": {"value": {"metrics": [_EXAMPLE]}}},
}


class TelegrafQuery(Parameters):
    asset: Id | None = Field(None, description="For metrics that have no tag `asset`.")


class TelegrafResults(BaseModel):
    results: list[Stored | Rejected] = Field(description="One for each metric, in order.")


@router.post(
    "/telegraf",
    status_code=202,
    response_model=TelegrafResults,
    response_description="Each metric is stored or rejected",
    responses=documented(400, 413, 415),
    openapi_extra={"requestBody": {"required": True, "content": {"application/json": _CONTENT}}},
)
async def post_telegraf(
    query: Annotated[TelegrafQuery, Query()], request: Request, service: TheService
) -> Response:
    """Store Telegraf's JSON, under any content type. A bad metric never fails its batch."""
    body = await read_body(request, service.settings)
    rows = await asyncio.to_thread(telegraf_rows, body, service.settings.max_rows, query.asset)
    rows = [_as_allowed(request.scope.get(KEY), row) for row in rows]
    results = await relay(service, rows)
    log_rejections("Telegraf", rows, results)
    return reply(TelegrafResults(results=list(map(shown, results))), 202)


def _as_allowed(key: Key | None, row: Addressed) -> Addressed:
    """It never looks an asset up, so the result is the same whether or not that exists."""
    if key is None or key.assets is None or not row.asset_id or row.asset_id in key.assets:
        return row
    return row._replace(row=InvalidInputError.at("", "this key is limited to other assets"))
