"""Stores rows of many assets at once, for senders that cannot act on a refusal.

Telegraf and an MQTT broker know only "taken" and "send it again". So whatever could never be stored
gets a result, and only what a later try can cure is raised.
"""

import asyncio
import json
import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cracktrack.api.outline import TOO_DEEP, check_outline
from cracktrack.api.parameters import Id
from cracktrack.api.problems import RefusalError, in_words
from cracktrack.api.service import Service
from cracktrack.ingest import strict_json
from cracktrack.ingest.gateways.telegraf import Metric, metrics_in, observation_of
from cracktrack.monitor import NotReadyError, UnknownAssetError
from cracktrack.monitor.recording import Result
from cracktrack.store import DatabaseError
from cracktrack.tracking import AssetModel, Fault, InvalidInputError
from cracktrack.tracking.validation import Document, validate

PASSING_ERRORS = (NotReadyError, DatabaseError)

_ASSETS_AT_ONCE = 4  # leaves threads for the other routes

logger = logging.getLogger(__name__)


class Addressed(NamedTuple):
    asset_id: str
    row: object  # JSON, a `Metric`, or the `InvalidInputError` that rejects it


class _Address(Document):
    asset: Id


def checked_id(asset_id: str) -> str:
    return validate(_Address, {"asset": asset_id}).asset


def telegraf_rows(body: bytes, max_rows: int, default_asset: str | None = None) -> list[Addressed]:
    check_outline(body, None)
    try:
        metrics = metrics_in(body.decode("utf-8-sig"))
    except (UnicodeDecodeError, json.JSONDecodeError) as error:
        hint = 'Telegraf needs data_format = "json"'
        raise RefusalError(400, f"the body is not valid JSON ({error}); {hint}") from None
    except RecursionError:
        raise RefusalError(400, TOO_DEEP) from None
    if len(metrics) > max_rows:
        counts = f"expected at most {max_rows} metrics, got {len(metrics)}"
        raise RefusalError(413, f"{counts}; lower Telegraf's metric_batch_size")
    return [_addressed(each, default_asset) for each in metrics]


async def relay(service: Service, rows: Sequence[Addressed]) -> list[Result]:
    """A result for each row, once all are committed. It waits for no estimate.

    One of `PASSING_ERRORS` is raised only after every other asset has had its rows.
    """
    results: dict[int, Result] = {}
    places = defaultdict[str, list[int]](list)
    for place, (asset_id, row) in enumerate(rows):
        if isinstance(row, InvalidInputError):
            results[place] = Result("invalid", row.faults)
        else:
            places[asset_id].append(place)
    turn, most = asyncio.Semaphore(_ASSETS_AT_ONCE), service.settings.max_rows

    async def store(asset_id: str, own: Sequence[int]) -> None:
        async with turn:
            for part in (own[start : start + most] for start in range(0, len(own), most)):
                stored = await _stored(service, asset_id, [rows[place].row for place in part])
                results.update(zip(part, stored, strict=True))

    work = (store(*each) for each in places.items())
    for outcome in await asyncio.gather(*work, return_exceptions=True):
        if outcome is not None:
            raise outcome
    return [results[place] for place in range(len(rows))]


def log_rejections(sender: str, rows: Sequence[Addressed], results: Sequence[Result]) -> None:
    """The sender will tell nobody. It is one line, however many rows are bad."""
    rejected = [(row, each) for row, each in zip(rows, results, strict=True) if each.faults]
    if rejected:
        row, first = rejected[0]
        counts, reason = f"{len(rejected)} of {len(rows)}", in_words(first.faults)
        line = "Rejected %s rows from %s; the first: %.500r"
        logger.warning(line, counts, sender, reason, extra={"asset": row.asset_id or None})


async def _stored(service: Service, asset_id: str, rows: list[object]) -> list[Result]:
    try:
        if any(isinstance(row, Metric) for row in rows):
            model = await service.monitor.model(asset_id)
            rows = await asyncio.to_thread(list, (_as_posted(model, row) for row in rows))
        limits = service.monitor.limits.for_relays()
        return (await service.monitor.observe(asset_id, rows, deadline=0, limits=limits)).results
    except UnknownAssetError as error:
        return [Result("invalid", [Fault("", str(error))])] * len(rows)


def _as_posted(model: AssetModel, row: object) -> object:
    try:
        return observation_of(model, row) if isinstance(row, Metric) else row
    except InvalidInputError as error:
        return error


def _addressed(document: object, default_asset: str | None) -> Addressed:
    try:
        strict_json.check(document)
        metric = validate(Metric, document)
        if (asset_id := metric.tags.get("asset", default_asset)) is None:
            raise InvalidInputError.at("tags.asset", f"is required; {metric.name!a:.60} has none")
        return Addressed(checked_id(asset_id), metric)
    except InvalidInputError as error:
        return Addressed("", error)
