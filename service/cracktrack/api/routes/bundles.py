"""Registering, listing and fetching surrogate bundles."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from cracktrack.api import forms, paging
from cracktrack.api.bodies import read_body
from cracktrack.api.openapi import BUNDLE_BODY
from cracktrack.api.parameters import BundleName, Paged, Parameters, Renaming
from cracktrack.api.problems import RefusalError, documented
from cracktrack.api.replies import reply
from cracktrack.api.service import Service, TheService
from cracktrack.bundles import (
    Bundle,
    BundleError,
    Manifest,
    shipped_bundle,
    shipped_names,
    vet_bundle,
)
from cracktrack.bundles.archives import archive_of, files_in, is_archive, own_files
from cracktrack.monitor import registry
from cracktrack.store import bundle_names

router = APIRouter(prefix="/v1", tags=["Bundles"])

_ZIP = "application/zip"


class BundleEntry(BaseModel):
    name: str
    sha256: str
    time: datetime | None = Field(None, description="When it was registered; null if it ships.")


class BundlePage(BaseModel):
    items: list[BundleEntry]
    shipped: list[BundleEntry]
    next: str | None


class BundleDetail(BaseModel):
    sha256: str
    manifest: Manifest


@router.put(
    "/bundles/{name}",
    response_model=BundleEntry,
    response_description="The same as stored, or replaced",
    responses={201: {"model": BundleEntry}, **documented(400, 409, 413, 415)},
    openapi_extra=BUNDLE_BODY,
)
async def put_bundle(
    name: BundleName, query: Annotated[Renaming, Query()], request: Request, service: TheService
) -> Response:
    """Check a bundle and store it under its hash. Assets may then give this name."""
    body, monitor = await read_body(request, service.settings), service.monitor
    bundle = await monitor.pools.read(_vetted, request.headers.get("content-type", ""), body)
    outcome, entry = await monitor.pools.write(
        registry.register, monitor.database, name, bundle, query.replace
    )
    return reply(BundleEntry(**entry._asdict()), 201 if outcome == "created" else 200)


@router.get("/bundles", response_model=BundlePage, responses=documented())
async def list_bundles(
    query: Annotated[Paged, Query()], request: Request, service: TheService
) -> Response:
    """The registered bundles by name, and those that ship with this release."""
    window = paging.window_of(query, paging.BY_ID)
    found = await service.monitor.read(lambda connection: bundle_names.page(connection, window))
    page, token = paging.cut(found, query.limit, lambda each: (each.name,))
    items = [BundleEntry(**each._asdict()) for each in page]
    shipped = [
        BundleEntry(name=each, sha256=shipped_bundle(each).sha256) for each in shipped_names()
    ]
    headers = paging.link_to(request, token)
    return reply(BundlePage(items=items, shipped=shipped, next=token), headers=headers)


@router.get("/bundles/{name}", response_model=BundleDetail, responses=documented(404))
async def get_bundle(
    name: BundleName, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """A bundle's manifest, by its name or its hash."""
    bundle = await _found(service, name)
    return reply(BundleDetail(sha256=bundle.sha256, manifest=bundle.manifest))


@router.get(
    "/bundles/{name}/archive",
    response_class=Response,
    responses={200: {"content": {_ZIP: {}}}, **documented(404)},
)
async def get_bundle_archive(
    name: BundleName, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """A bundle's files as a zip archive, by its name or its hash."""
    bundle = await _found(service, name)
    headers = {"Content-Disposition": f'attachment; filename="{name}.zip"'}
    return Response(await service.monitor.pools.read(archive_of, bundle.files), 200, headers, _ZIP)


@router.delete("/bundles/{name}", status_code=204, responses=documented(404))
async def delete_bundle(
    name: BundleName, _: Annotated[Parameters, Query()], service: TheService
) -> Response:
    """Remove the name. The bundle stays under its hash, for the assets and fleets that use it."""
    await service.monitor.pools.write(registry.unregister, service.monitor.database, name)
    return Response(status_code=204)


async def _found(service: Service, name: str) -> Bundle:
    cache = service.monitor.cache
    return await service.monitor.read(lambda view: registry.require_bundle(view, cache, name))


def _vetted(content_type: str, body: bytes) -> Bundle:
    try:
        return vet_bundle(_files(content_type, body))
    except BundleError as error:
        raise RefusalError(422, f"the bundle is refused: {error}") from None


def _files(content_type: str, body: bytes) -> dict[str, bytes]:
    is_form = content_type.lower().startswith(forms.MEDIA_TYPE)
    parts = forms.files_of(content_type, body) if is_form else [forms.File(None, body)]
    if len(parts) == 1 and is_archive(parts[0].content):
        return files_in(parts[0].content)
    if not is_form:
        raise BundleError(f"expected a zip archive, or its three files as {forms.MEDIA_TYPE}")
    places = own_files(part.name or "" for part in parts)
    return {name: parts[at].content for name, at in places.items()}
