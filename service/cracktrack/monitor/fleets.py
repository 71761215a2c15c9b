"""Fleets as a server uses them: every blocking step is taken off the event loop."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection

from cracktrack.monitor import revising
from cracktrack.monitor.errors import NotFoundError, UnknownFleetError
from cracktrack.monitor.learning import template_of
from cracktrack.monitor.monitor import Monitor
from cracktrack.monitor.revising import FleetDefined, Revised
from cracktrack.store import fleets
from cracktrack.store.fleet_histories import Entry
from cracktrack.store.fleets import Version
from cracktrack.tracking import AssetModel

ResultT = TypeVar("ResultT")


class Fleets:
    """It works on a monitor's database and threads, so that monitor must be running."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._pools = monitor, monitor.pools
        self._database, self._cache, self._peers = monitor.database, monitor.cache, monitor.peers

    async def define(self, name: str, document: object, *, may_replace: bool) -> FleetDefined:
        arguments = self._database, self._cache, name, document, may_replace
        return await self._pools.write_or_learn(
            partial(revising.define_fleet, *arguments, peers=self._peers)
        )

    async def delete(self, name: str) -> None:
        await self._pools.write(revising.remove_fleet, self._database, name)

    async def add_histories(
        self, name: str, entries: Sequence[Entry], *, may_replace: bool
    ) -> Revised:
        arguments = self._database, self._cache, name, entries, may_replace
        return await self._pools.write_or_learn(
            partial(revising.add_histories, *arguments, peers=self._peers)
        )

    async def remove_history(self, name: str, history: str) -> Revised:
        arguments = self._database, self._cache, name, history
        return await self._pools.write_or_learn(
            partial(revising.remove_history, *arguments, peers=self._peers)
        )

    async def version(self, name: str, number: int | None) -> Version:
        return await self.read(name, number, lambda _connection, version: version)

    async def template(self, name: str) -> AssetModel:
        return await self.read(
            name, None, lambda connection, latest: template_of(connection, self._cache, latest)
        )

    async def read(
        self, name: str, number: int | None, query: Callable[[Connection, Version], ResultT]
    ) -> ResultT:
        """With no number, of the latest version."""

        def of_the_version(connection: Connection) -> ResultT:
            if version := fleets.find(connection, name, number):
                return query(connection, version)
            if (latest := fleets.find(connection, name)) is None:
                raise UnknownFleetError(name)
            raise NotFoundError(f"fleet {name!r} has versions 1 to {latest.number}, got {number}")

        return await self._monitor.read(of_the_version)
