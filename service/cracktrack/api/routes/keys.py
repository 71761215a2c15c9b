"""Making, listing and revoking API keys."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from cracktrack.api import paging
from cracktrack.api.access import issuing
from cracktrack.api.access.issuing import KeyEntry, KeyRequest, NewKey
from cracktrack.api.bodies import parse_document, read_body
from cracktrack.api.openapi import KEY_BODY
from cracktrack.api.parameters import KeyName, Paged, Parameters
from cracktrack.api.problems import documented
from cracktrack.api.replies import Page, reply
from cracktrack.api.service import TheService
from cracktrack.store import keys
from cracktrack.tracking.validation import validate

router = APIRouter(prefix="/v1/keys", tags=["Keys"])


class KeyPage(Page):
    items: list[KeyEntry]


@router.post(
    "",
    status_code=201,
    response_model=NewKey,
    responses=documented(400, 409, 413, 415),
    openapi_extra=KEY_BODY,
)
async def post_key(
    _: Annotated[Parameters, Query()], request: Request, service: TheService
) -> Response:
    """Make a key, which only this reply shows. From the first key on, requests need one."""
    asked = validate(KeyRequest, await parse_document(await read_body(request, service.settings)))
    made = await service.monitor.pools.write(issuing.issue, service.monitor.database, asked)
    await service.keyring.catch_up()
    return reply(made, 201, {"Cache-Control": "no-store"})


@router.get("", response_model=KeyPage, responses=documented())
async def list_keys(
    query: Annotated[Paged, Query()], request: Request, service: TheService
) -> Response:
    """The keys by name, revoked ones too, without their secrets."""
    window = paging.window_of(query, paging.BY_ID)
    found = await service.monitor.read(lambda connection: keys.page(connection, window))
    page, token = paging.cut(found, query.limit, lambda each: (each.name,))
    items = [KeyEntry.of(each) for each in page]
    return reply(KeyPage(items=items, next=token), headers=paging.link_to(request, token))


@router.delete("/{name}", status_code=204, responses=documented(404))
async def revoke_key(
    name: KeyName, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """Revoke a key for good, and close its WebSockets."""
    await service.monitor.pools.write(issuing.revoke, service.monitor.database, name)
    await service.keyring.catch_up()
    return Response(status_code=204)
