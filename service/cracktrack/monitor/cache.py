"""Models and filter states in memory, and what evicted states had worked out in a scratch file.

Each is looked up by counters that were just read from the database, and what it holds under them
never changes. So nothing here can be stale, whatever other processes have done.
"""

import json
import logging
import re
from collections import Counter
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.bundles import Bundle
from cracktrack.monitor.limits import DEFAULT_LIMITS, Limits
from cracktrack.monitor.live import LiveState
from cracktrack.monitor.recent import Recent
from cracktrack.monitor.scratch import Scratch
from cracktrack.store import assets, bundles, fleet_priors, snapshots
from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START
from cracktrack.store.errors import CodecError
from cracktrack.store.snapshots import Snapshot
from cracktrack.tracking import AssetDefinition, AssetModel, FleetPrior, workings

logger = logging.getLogger(__name__)


def is_hash(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{64}", text) is not None


class Cache:
    def __init__(self, capacity: int, limits: Limits = DEFAULT_LIMITS) -> None:
        self.limits = limits
        # These three are kept while some model holds them.
        self._bundles = WeakValueDictionary[str, Bundle]()
        self._fleet_priors = WeakValueDictionary[str, FleetPrior]()
        self._by_definition = WeakValueDictionary[str, AssetModel]()
        self._models = Recent[AssetModel](capacity)
        self._states = Recent[LiveState](capacity, limits.cache_mb * 2**20)
        self._scratch = Scratch(int(limits.scratch_mb * 2**20))
        self.lookups = Counter[str]()  # of states, by where each was found

    @property
    def sizes_bytes(self) -> dict[str, int]:
        return {"memory": self._states.size_bytes, "scratch": self._scratch.size_bytes}

    def close(self) -> None:
        self._scratch.close()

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
            model = self._by_definition.get(text := json.dumps(document))
            model = model or self._by_definition.setdefault(text, self._built(connection, document))
            self._models.put(standing.serial, (standing.generation,), model)
        return model

    def _built(self, connection: Connection, document: object) -> AssetModel:
        definition = tracking.parse_asset(document)
        learned = self.fleet_prior(connection, definition.growth.learned)
        return tracking.build_model(definition, self.bundle(connection, definition), learned)

    def prior(self, connection: Connection, standing: Standing) -> LiveState:
        if (live := self._states.get(standing.serial, _version(standing, None))) is None:
            model = self.model(connection, standing)
            self.keep(standing, live := LiveState(model, tracking.initial_state(model), None))
        return live

    def at(
        self, connection: Connection, standing: Standing, snapshot: Snapshot
    ) -> LiveState | None:
        """None if the snapshot cannot be read."""
        if live := self._states.get(standing.serial, _version(standing, snapshot)):
            self.lookups["memory"] += 1
            return live
        model = self.model(connection, standing)
        try:
            arrays = snapshots.load(connection, standing.serial, snapshot)
            live = LiveState(model, tracking.state_from_arrays(model, arrays), snapshot)
        except (CodecError, tracking.StateFormatError) as error:
            logger.warning("A stored state of asset %r is unreadable: %s", standing.id, error)
            return None
        was_aside = live.take_back(self._scratch, standing.serial, standing.generation)
        self.lookups["scratch" if was_aside else "database"] += 1
        self.keep(standing, live)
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
        version, size_bytes = _version(standing, live.snapshot), workings.size_bytes(live.state)
        for serial, (generation, _), old in self._states.put(
            standing.serial, version, live, size_bytes
        ):
            old.put_aside(self._scratch, serial, generation)

    def forget(self, serial: int) -> None:
        self._models.drop(serial)
        self._states.drop(serial)


def _version(standing: Standing, snapshot: Snapshot | None) -> tuple[int, int]:
    return standing.generation, snapshot.revision if snapshot else 0
