"""From a posted list to histories that are ready to store. An item may be a monitored asset."""

import asyncio
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from pydantic import Field
from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.errors import NotReadyError, UnknownAssetError
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.monitor import Monitor
from cracktrack.monitor.revising import check_limits
from cracktrack.store import log, snapshots
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import Cursor
from cracktrack.store.fleet_histories import Entry
from cracktrack.tracking import AssetDefinition, AssetModel, InvalidInputError, Observation
from cracktrack.tracking.validation import Document, Name, validate

_REPLAY_POLL_S = 0.02


class MonitoredAsset(Document):
    """Stands for the history of one of the fleet's assets, as it is now."""

    asset: Name = Field(description="Its id, which becomes the history's name.")


class _Track(NamedTuple):
    serial: int
    live: LiveState
    records: list[Observation]


async def entries_of(
    monitor: Monitor, fleet: str, template: AssetModel, document: object, deadline: float
) -> list[Entry]:
    """`deadline` bounds the wait for the assets' pending readings."""
    origins: dict[int, int] = {}
    if isinstance(document, list):
        check_limits(len(document), 0)
        document = list(document)
        for index, item in enumerate(document):
            if isinstance(item, Mapping) and "asset" in item:
                try:
                    found = await _history(monitor, fleet, template, item, deadline)
                except InvalidInputError as error:
                    raise error.within(str(index)) from None
                document[index], origins[index] = found
    return await asyncio.to_thread(_entries, template, document, origins)


def _entries(template: AssetModel, document: object, origins: Mapping[int, int]) -> list[Entry]:
    histories = tracking.parse_histories(template, document)
    return [Entry.of(history, origins.get(index)) for index, history in enumerate(histories)]


async def _history(
    monitor: Monitor, fleet: str, template: AssetModel, item: object, deadline: float
) -> tuple[object, int]:
    """Its document, and the asset's serial."""
    asset_id = validate(MonitoredAsset, item).asset
    try:
        _check_kinship((await monitor.model(asset_id)).definition, fleet, template.definition)
        serial, live, records = await _await_track(monitor, asset_id, deadline)
        _check_kinship(live.model.definition, fleet, template.definition)  # it may be another now
        arguments = asset_id, live.model, live.state, records
        history = await asyncio.to_thread(tracking.history_of, *arguments)
    except UnknownAssetError as error:
        raise InvalidInputError.at("asset", str(error)) from None
    return history.model_dump(mode="json", exclude_none=True), serial


def _check_kinship(asset: AssetDefinition, fleet: str, template: AssetDefinition) -> None:
    if asset.fleet != fleet:
        raise InvalidInputError.at("asset", f"does not belong to fleet {fleet!r}")
    if asset.structure != template.structure:
        reason = "has another structure than the template, so its growth would be misread"
        raise InvalidInputError.at("asset", reason)


async def _await_track(monitor: Monitor, asset_id: str, deadline: float) -> _Track:
    reach = await monitor.read_asset(asset_id, log.end)
    while True:
        standing = await monitor.standing(asset_id, deadline)
        if track := await monitor.read_asset(asset_id, partial(_track, monitor.cache, reach)):
            return track
        if standing.fault:
            reason = f"has readings that are not applied: {standing.fault}"
            raise InvalidInputError.at("asset", reason)
        if asyncio.get_running_loop().time() >= deadline:
            raise NotReadyError(f"asset {asset_id!r} still has readings pending")
        await monitor.inspect(asset_id, lambda _live, _standing: None)  # rebuilds a damaged state
        await asyncio.sleep(_REPLAY_POLL_S)


def _track(
    cache: Cache, reach: Cursor, connection: Connection, standing: Standing
) -> _Track | None:
    """None until the state covers `reach`, and during a replay, which cuts the flags back."""
    stored = snapshots.listed(connection, standing.serial)
    if not standing.cursor.covers(reach) or (stored and stored[-1].cursor != standing.cursor):
        return None
    if (live := cache.shown(connection, standing)) is None:
        return None
    return _Track(standing.serial, live, log.believed(connection, standing.serial))
