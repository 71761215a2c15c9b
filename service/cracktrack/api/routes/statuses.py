"""Reading back an asset's changes of status."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from cracktrack.api import paging
from cracktrack.api.parameters import AssetId, StatusChangesQuery
from cracktrack.api.problems import documented
from cracktrack.api.replies import reply
from cracktrack.api.service import TheService
from cracktrack.api.status_replies import StatusChange, StatusChangePage
from cracktrack.store import status_changes

router = APIRouter(prefix="/v1/assets", tags=["Estimates"], responses=documented(404))


@router.get("/{id}/status-changes", response_model=StatusChangePage)
async def get_status_changes(
    asset_id: AssetId,
    query: Annotated[StatusChangesQuery, Query()],
    request: Request,
    service: TheService,
) -> Response:
    """The records at which the status changed, in the order in which they apply."""
    window = paging.window_of(query, paging.BY_KEY_AND_NUMBER)
    await service.wait_for_pending(asset_id, query.wait)
    found = await service.monitor.read_asset(
        asset_id,
        lambda connection, standing: status_changes.page(
            connection, standing.serial, window, with_withdrawn=query.include_withdrawn
        ),
    )
    page, token = paging.cut(found, query.limit, lambda each: (*each.change.key, each.number))
    items = [StatusChange.of(each) for each in page]
    return reply(StatusChangePage(items=items, next=token), headers=paging.link_to(request, token))
