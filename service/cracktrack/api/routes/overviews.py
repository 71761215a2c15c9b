"""The fleet in counts, and one asset at a glance."""

from typing import Annotated, get_args

from fastapi import APIRouter, Query, Response
from sqlalchemy import Connection

from cracktrack.api.overviews import Overview, listed
from cracktrack.api.parameters import AssetId, Searching, Trended
from cracktrack.api.problems import documented
from cracktrack.api.replies import ListedAsset, reply
from cracktrack.api.service import TheService
from cracktrack.store import assets
from cracktrack.tracking.results import Status

router = APIRouter(prefix="/v1", tags=["Assets"])


@router.get("/overview", response_model=Overview, responses=documented())
async def get_overview(query: Annotated[Searching, Query()], service: TheService) -> Response:
    """How many assets there are, by status, and how many of them are silent."""

    def counted(connection: Connection) -> Overview:
        by_status = assets.count_by_status(connection, query.fleet, query.search)
        return Overview(
            assets=sum(by_status.values()),
            statuses={status: by_status.get(status, 0) for status in get_args(Status)},
            silent=assets.count_silent(connection, query.fleet, query.search),
        )

    return reply(await service.monitor.read(counted))


@router.get("/assets/{id}/overview", response_model=ListedAsset, responses=documented(404))
async def get_asset_overview(
    asset_id: AssetId, query: Annotated[Trended, Query()], service: TheService
) -> Response:
    """The asset as the list of assets shows it."""
    (found,) = await service.monitor.read_asset(
        asset_id, lambda connection, standing: listed(connection, [standing], query.trend)
    )
    return reply(found)
