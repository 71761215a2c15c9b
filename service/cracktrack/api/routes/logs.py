"""Reading back an asset's observations and its past estimates."""

import asyncio
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse

from cracktrack.api import paging
from cracktrack.api.parameters import AssetId, LogQuery, ObservationsQuery
from cracktrack.api.problems import documented
from cracktrack.api.replies import AppliedRecord, HistoryEntry, HistoryPage, ObservationPage, reply
from cracktrack.api.service import TheService
from cracktrack.api.spreadsheets import history_csv, observations_csv
from cracktrack.monitor.naming import RESERVED_SOURCES, kind_of, shown_source
from cracktrack.store import history, log
from cracktrack.store.selections import IS_SERIES, Condition, from_any

_CSV = "text/csv"
_ALSO_CSV = {"content": {_CSV: {"schema": {"type": "string"}}}}

router = APIRouter(prefix="/v1/assets", responses={200: _ALSO_CSV, **documented(404)})


@router.get("/{id}/observations", response_model=ObservationPage, tags=["Observations"])
async def get_observations(
    asset_id: AssetId,
    query: Annotated[ObservationsQuery, Query()],
    request: Request,
    service: TheService,
) -> Response:
    """The stored records, in the order in which they apply."""
    window = paging.window_of(query, paging.BY_KEY)
    await service.wait_for_pending(asset_id, query.wait)
    found = await service.monitor.read_asset(
        asset_id,
        lambda connection, standing: log.page(connection, standing.serial, window, *_picked(query)),
    )
    page, token = paging.cut(found, query.limit, lambda each: each.observation.key)
    gauges = (await service.monitor.model(asset_id)).gauges if _wants_csv(request, query) else None
    response = await asyncio.to_thread(_observations_page, page, token, gauges)
    return _with_headers(response, request, token)


@router.get("/{id}/history", response_model=HistoryPage, tags=["Estimates"])
async def get_history(
    asset_id: AssetId, query: Annotated[LogQuery, Query()], request: Request, service: TheService
) -> Response:
    """The estimate after each record. A late record rewrites the entries that follow it."""
    window = paging.window_of(query, paging.BY_KEY)
    await service.wait_for_pending(asset_id, query.wait)
    found = await service.monitor.read_asset(
        asset_id, lambda connection, standing: history.page(connection, standing.serial, window)
    )
    page, token = paging.cut(found, query.limit, lambda step: step.key)
    response = await asyncio.to_thread(_history_page, page, token, _wants_csv(request, query))
    return _with_headers(response, request, token)


def _picked(query: ObservationsQuery) -> Iterator[Condition]:
    if query.source is not None:
        yield from_any(query.source)
    if query.kind == "reading":
        yield ~from_any(*RESERVED_SOURCES.values())
    elif query.kind is not None:
        yield from_any(RESERVED_SOURCES[query.kind])
    if query.series is not None:
        is_series = from_any(RESERVED_SOURCES["load"]) & IS_SERIES
        yield is_series if query.series else ~is_series


def _observations_page(
    page: Sequence[log.Flagged], token: str | None, csv_gauges: Sequence[str] | None
) -> Response:
    documents = [_document(each) for each in page]
    if csv_gauges is not None:
        return Response(observations_csv(documents, csv_gauges), media_type=_CSV)
    return JSONResponse({"next": token, "items": documents})


def _history_page(page: Sequence[history.Step], token: str | None, as_csv: bool) -> Response:
    entries = [_entry(step) for step in page]
    if as_csv:
        return Response(history_csv(entries), media_type=_CSV)
    return reply(HistoryPage(items=entries, next=token))


def _document(stored: log.Flagged) -> dict[str, Any]:
    document = stored.observation.model_dump(mode="json", exclude_none=True)
    return document | {"flag": stored.flag} if stored.flag else document


def _entry(step: history.Step) -> HistoryEntry:
    cycles, source, record_id = step.key
    record = AppliedRecord(
        cycles=cycles,
        kind=kind_of(source),
        source=shown_source(source),
        id=record_id or None,
        flag=step.flag,
    )
    return HistoryEntry(**dict(step.estimate), record=record)


def _wants_csv(request: Request, query: LogQuery) -> bool:
    if query.format:
        return query.format == "csv"
    accept = request.headers.get("accept", "").lower()
    return _quality(accept, _CSV) > _quality(accept, "application/json")


def _quality(accept: str, media_type: str) -> float:
    found = re.search(rf"{media_type}(?:[^,]*?;\s*q=([01](?:\.\d+)?))?", accept)
    return float(found[1] or 1) if found else 0.0


def _with_headers(response: Response, request: Request, token: str | None) -> Response:
    response.headers.update({"Vary": "Accept", **paging.link_to(request, token)})
    return response
