"""What a list shows of an asset, and the counts that stand above the list."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, Field
from pydantic_core import from_json
from sqlalchemy import Connection

from cracktrack.api.replies import Band, ListedAsset, TrendPoint
from cracktrack.monitor.estimates import current
from cracktrack.store import assets, trends
from cracktrack.store.assets import Standing
from cracktrack.tracking.results import Status


class Overview(BaseModel):
    assets: int
    statuses: dict[Status, int] = Field(description="How many assets have each.")
    silent: int


def listed(connection: Connection, standings: Sequence[Standing], trend: int) -> list[ListedAsset]:
    """`trend` is the most points that each asset's trend may have."""
    ends = {each.serial: each.estimate.cycles for each in standings}
    definitions = assets.filled_definitions(connection, list(ends))
    past = trends.thinned(connection, ends, trend) if trend else {}
    return [
        _listed(each, definitions[each.serial], past.get(each.serial, [])) for each in standings
    ]


def _listed(standing: Standing, definition: dict[str, Any], past: Sequence[str]) -> ListedAsset:
    heard = datetime.fromtimestamp(standing.heard_at, UTC) if standing.received else None
    return ListedAsset(
        id=standing.id,
        estimate=current(standing),
        fleet=definition.get("fleet"),
        horizon_cycles=definition["failure"]["horizon_cycles"],
        last_record_time=heard,
        trend=[_point(from_json(estimate)) for estimate in past],
    )


def _point(estimate: dict[str, Any]) -> TrendPoint:
    """An estimate that was stored with no safe life took the crack for granted."""
    diagnosis, rul = estimate["diagnosis"], estimate["rul_cycles"]
    return TrendPoint(
        cycles=estimate["cycles"],
        repairs=estimate.get("repairs", 0),
        crack_probability=diagnosis["crack_probability"],
        size_mm=Band.model_validate(diagnosis["size_mm"]),
        rul_cycles=Band.model_validate(rul),
        safe_life_cycles=estimate.get("safe_life", {}).get("cycles", rul["p05"]),
    )
