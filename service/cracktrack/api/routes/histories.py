"""The crack histories that a fleet learns from."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from cracktrack.api import paging
from cracktrack.api.bodies import read_body
from cracktrack.api.file_parameters import Teaching
from cracktrack.api.file_replies import HistoriesDryRun
from cracktrack.api.fleet_replies import (
    HistoriesPage,
    HistoriesReceipt,
    ListedHistory,
    VersionSummary,
)
from cracktrack.api.openapi import HISTORIES_BODY
from cracktrack.api.parameters import (
    FleetName,
    HistoriesQuery,
    HistoryName,
    OfVersion,
    Parameters,
    number_of,
)
from cracktrack.api.problems import documented
from cracktrack.api.replies import reply
from cracktrack.api.service import TheService
from cracktrack.api.uploads import notes_on_twins, read_upload
from cracktrack.monitor.errors import UnknownHistoryError
from cracktrack.store import fleet_histories
from cracktrack.tracking import CrackHistory

router = APIRouter(prefix="/v1/fleets/{name}/histories", tags=["Fleets"], responses=documented(404))


@router.post(
    "",
    response_model=HistoriesReceipt | HistoriesDryRun,
    response_description="Stored, and learned from; or a dry run",
    responses=documented(400, 409, 413, 415),
    openapi_extra=HISTORIES_BODY,
)
async def post_histories(
    name: FleetName, query: Annotated[Teaching, Query()], request: Request, service: TheService
) -> Response:
    """Add histories, all or none, and learn a new version. It is always safe to send them again."""
    body = await read_body(request, service.settings)
    content_type = request.headers.get("content-type", "")
    upload = await read_upload(service, name, content_type, body, query)
    if query.dry_run:
        return reply(HistoriesDryRun(files=upload.reports))
    revised = await service.fleets.add_histories(name, upload.entries, may_replace=query.replace)
    upload.notes.extend(await notes_on_twins(service, revised))
    return reply(HistoriesReceipt.of_upload(upload, revised))


@router.get("", response_model=HistoriesPage)
async def list_histories(
    name: FleetName,
    query: Annotated[HistoriesQuery, Query()],
    request: Request,
    service: TheService,
) -> Response:
    """The histories that a version holds, by name."""
    window = paging.window_of(query, paging.BY_ID)
    found = await service.fleets.read(
        name,
        number_of(query.version),
        lambda connection, version: fleet_histories.page(connection, version, window),
    )
    page, token = paging.cut(found, query.limit, lambda listed: (listed.name,))
    items = [ListedHistory.of(listed) for listed in page]
    return reply(HistoriesPage(items=items, next=token), headers=paging.link_to(request, token))


# A name may hold a slash, which is decoded before the route is chosen.
@router.get("/{history:path}", response_model=CrackHistory)
async def get_fleet_history(
    name: FleetName, history: HistoryName, query: Annotated[OfVersion, Query()], service: TheService
) -> Response:
    """A history as it is stored. In a list, it can be posted again."""
    document = await service.fleets.read(
        name,
        number_of(query.version),
        lambda connection, version: fleet_histories.document_of(connection, version, history),
    )
    if document is None:
        raise UnknownHistoryError(name, history)
    return Response(document, media_type="application/json")


@router.delete("/{history:path}", response_model=VersionSummary)
async def delete_fleet_history(
    name: FleetName, history: HistoryName, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """Learn a new version without this history. Earlier versions keep it."""
    revised = await service.fleets.remove_history(name, history)
    return reply(VersionSummary.of(revised.version))
