"""What every route works with."""

import asyncio
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from cracktrack.api.access.keyring import Keyring
from cracktrack.api.settings import Settings
from cracktrack.monitor import Analyses, Fleets, Monitor


@dataclass(frozen=True)
class Service:
    settings: Settings
    monitor: Monitor
    fleets: Fleets
    analyses: Analyses
    keyring: Keyring

    def patience_s(self, wait_s: float | None) -> float:
        """How long a request may wait for its estimate: as long as it asks, or else the budget."""
        if wait_s is None:
            return self.settings.budget_ms / 1000
        return min(wait_s, self.settings.max_wait_s)  # to refuse it would lose a POST's rows

    async def wait_for_pending(self, asset_id: str, wait_s: float) -> None:
        if wait_s:
            await self.monitor.standing(asset_id, deadline_in(self.patience_s(wait_s)))


def deadline_in(seconds: float) -> float:
    return asyncio.get_running_loop().time() + seconds


async def _service(connection: HTTPConnection) -> Service:  # async, or it would cost a thread
    service: Service = connection.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
