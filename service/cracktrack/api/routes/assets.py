"""Defining, listing and removing assets."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy import Connection

from cracktrack.api import paging
from cracktrack.api.bodies import parse_document, read_body
from cracktrack.api.openapi import ASSET_BODY
from cracktrack.api.overviews import listed
from cracktrack.api.parameters import AssetId, AssetsQuery, Parameters, Replacing
from cracktrack.api.problems import documented
from cracktrack.api.replies import AssetPage, reply
from cracktrack.api.service import TheService
from cracktrack.store import assets
from cracktrack.store.assets import Standing
from cracktrack.tracking import AssetDefinition

router = APIRouter(prefix="/v1/assets", tags=["Assets"])


@router.put(
    "/{id}",
    response_model=AssetDefinition,
    response_description="The same as stored, or replaced",
    responses={201: {"model": AssetDefinition}, **documented(400, 409, 413, 415)},
    openapi_extra=ASSET_BODY,
)
async def put_asset(
    asset_id: AssetId, query: Annotated[Replacing, Query()], request: Request, service: TheService
) -> Response:
    """Define an asset. The reply is the definition as it is stored, with its defaults filled in.

    An asset of a fleet stays on its version until it is put again with `replace`.
    """
    document = await parse_document(await read_body(request, service.settings))
    defined = await service.monitor.define(asset_id, document, may_replace=query.replace)
    return JSONResponse(defined.definition, 201 if defined.outcome == "created" else 200)


@router.get("/{id}", response_model=AssetDefinition, responses=documented(404))
async def get_asset(
    asset_id: AssetId, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """The stored definition."""
    definition = await service.monitor.read_asset(
        asset_id, lambda connection, standing: assets.definition_of(connection, standing.serial)
    )
    return JSONResponse(definition.filled)


@router.delete("/{id}", status_code=204, responses=documented(404))
async def delete_asset(
    asset_id: AssetId, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """Remove an asset for good, with its observations and its history."""
    await service.monitor.delete(asset_id)
    return Response(status_code=204)


@router.get("", response_model=AssetPage, responses=documented())
async def list_assets(
    query: Annotated[AssetsQuery, Query()], request: Request, service: TheService
) -> Response:
    """The assets with their latest estimates. `sort=rul_p05` puts the least safe life first."""
    by_id = query.sort == "id"

    def sort_key(standing: Standing) -> paging.SortKey:
        return (standing.id,) if by_id else (standing.estimate.safe_life.cycles, standing.id)

    window = paging.window_of(query, paging.BY_ID if by_id else paging.BY_RUL)

    def read(connection: Connection) -> AssetPage:
        filters = query.status, query.fleet, query.silent, query.search
        found = assets.page(connection, window, query.sort, *filters)
        standings, token = paging.cut(found, query.limit, sort_key)
        return AssetPage(items=listed(connection, standings, query.trend), next=token)

    page = await service.monitor.read(read)
    return reply(page, headers=paging.link_to(request, page.next))
