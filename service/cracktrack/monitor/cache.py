"""Models and filter states in memory.

Each is looked up by counters that were just read from the database, and what it holds under them
never changes. So nothing here can be stale, whatever other processes have done.
"""

import logging
import re
import threading
from collections import OrderedDict
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.bundles import Bundle
from cracktrack.store import assets, bundles, fleet_priors, snapshots
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.errors import CodecError
from cracktrack.store.snapshots import Snapshot
from cracktrack.tracking import AssetDefinition, AssetModel, FleetPrior, TrackState

logger = logging.getLogger(__name__)

ValueT = TypeVar("ValueT")


def is_hash(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{64}", text) is not None


class LiveState:
    """A filter state, with the snapshot that holds it; before any record it needs none."""

    def __init__(self, model: AssetModel, state: TrackState, snapshot: Snapshot | None) -> None:
        self.model, self.state, self.snapshot = model, state, snapshot
        self._settled = state
        self._settling = threading.Lock()

    @property
    def cursor(self) -> Cursor:
        return self.snapshot.cursor if self.snapshot else START

    def settled(self) -> TrackState:
        """The state to step from. If upkeep is making its move, wait and do not make it twice."""
        with self._settling:
            self._settled = tracking.settle(self.model, self._settled)
            return self._settled


class _Recent(Generic[ValueT]):
    """One value for each of the assets that were used last, with the version that it is of."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[int, tuple[tuple[int, ...], ValueT]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, serial: int, version: tuple[int, ...] | None = None) -> ValueT | None:
        with self._lock:
            entry = self._entries.get(serial)
            if entry is None or version not in (None, entry[0]):
                return None
            self._entries.move_to_end(serial)
            return entry[1]

    def put(self, serial: int, version: tuple[int, ...], value: ValueT) -> None:
        with self._lock:
            if serial not in self._entries or self._entries[serial][0] <= version:
                self._entries[serial] = version, value
            self._entries.move_to_end(serial)
            if len(self._entries) > self._capacity:
                self._entries.popitem(last=False)

    def drop(self, serial: int) -> None:
        with self._lock:
            self._entries.pop(serial, None)


class Cache:
    def __init__(self, capacity: int) -> None:
        # These two are kept while some model holds them.
        self._bundles = WeakValueDictionary[str, Bundle]()
        self._fleet_priors = WeakValueDictionary[str, FleetPrior]()
        self._models = _Recent[AssetModel](capacity)
        self._states = _Recent[LiveState](capacity)

    def bundle(self, connection: Connection, definition: AssetDefinition) -> Bundle | None:
        """The stored bundle that a definition pins, if there is one."""
        return self.stored_bundle(connection, getattr(definition.structure, "sha256", None) or "")

    def stored_bundle(self, connection: Connection, sha256: str) -> Bundle | None:
        if not is_hash(sha256):
            return None
        found = self._bundles.get(sha256) or bundles.find(connection, sha256)
        return found and self._bundles.setdefault(sha256, found)

    def keep_bundle(self, model: AssetModel) -> None:
        if model.bundle:
            self._bundles.setdefault(model.bundle.sha256, model.bundle)

    def fleet_prior(self, connection: Connection, sha256: str | None) -> FleetPrior | None:
        """The stored prior with this hash, if there is one."""
        if sha256 is None or not is_hash(sha256):
            return None
        found = self._fleet_priors.get(sha256) or fleet_priors.find(connection, sha256)
        return found and self._fleet_priors.setdefault(sha256, found)

    def model(self, connection: Connection, standing: Standing) -> AssetModel:
        if (model := self._models.get(standing.serial, (standing.generation,))) is None:
            document = assets.definition_of(connection, standing.serial).filled
            definition = tracking.parse_asset(document)
            learned = self.fleet_prior(connection, definition.growth.learned)
            model = tracking.build_model(definition, self.bundle(connection, definition), learned)
            self._models.put(standing.serial, (standing.generation,), model)
        return model

    def prior(self, connection: Connection, standing: Standing) -> LiveState:
        if (live := self._states.get(standing.serial, _version(standing, None))) is None:
            model = self.model(connection, standing)
            self.keep(standing, live := LiveState(model, tracking.initial_state(model), None))
        return live

    def at(
        self, connection: Connection, standing: Standing, snapshot: Snapshot
    ) -> LiveState | None:
        """None if the snapshot cannot be read."""
        if (live := self._states.get(standing.serial, _version(standing, snapshot))) is None:
            model = self.model(connection, standing)
            try:
                arrays = snapshots.load(connection, standing.serial, snapshot)
                state = tracking.state_from_arrays(model, arrays)
            except (CodecError, tracking.StateFormatError) as error:
                logger.warning("A stored state of asset %r is unreadable: %s", standing.id, error)
                return None
            self.keep(standing, live := LiveState(model, state, snapshot))
        return live

    def shown(self, connection: Connection, standing: Standing) -> LiveState | None:
        """The state behind the current estimate. None if it cannot be read."""
        if standing.cursor == START:
            return self.prior(connection, standing)
        for snapshot in snapshots.listed(connection, standing.serial):
            if snapshot.cursor == standing.cursor:
                return self.at(connection, standing, snapshot)
        return None

    def latest(self, serial: int) -> LiveState | None:
        return self._states.get(serial)

    def keep(self, standing: Standing, live: LiveState) -> None:
        """Only what is committed may be kept."""
        self.keep_bundle(live.model)
        self._models.put(standing.serial, (standing.generation,), live.model)
        self._states.put(standing.serial, _version(standing, live.snapshot), live)

    def forget(self, serial: int) -> None:
        self._models.drop(serial)
        self._states.drop(serial)


def _version(standing: Standing, snapshot: Snapshot | None) -> tuple[int, int]:
    return standing.generation, snapshot.revision if snapshot else 0
