"""A filter state in memory, and its way to the scratch file and back."""

import threading
from dataclasses import replace

from cracktrack import tracking
from cracktrack.monitor.scratch import Scratch
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.snapshots import Snapshot
from cracktrack.tracking import AssetModel, TrackState, workings


class LiveState:
    """A filter state, with the snapshot that holds it; before any record it needs none."""

    def __init__(self, model: AssetModel, state: TrackState, snapshot: Snapshot | None) -> None:
        self.model, self.state, self.snapshot = model, state, snapshot
        self._settled = state
        self._settling = threading.Lock()

    @property
    def cursor(self) -> Cursor:
        return self.snapshot.cursor if self.snapshot else START

    @property
    def owes_move(self) -> bool:
        return self._settled.owes_move

    def settled(self) -> TrackState:
        """The state to step from. If upkeep is making its move, wait and do not make it twice."""
        with self._settling:
            self._settled = tracking.settle(self.model, self._settled)
            return self._settled

    def put_aside(self, scratch: Scratch, serial: int, generation: int) -> None:
        if self.snapshot is None:
            return
        cloud, of_paths = self.state.belief.cloud, (generation, self.snapshot.particles)
        if cloud.has_paths and not scratch.has((serial, "paths"), of_paths):
            scratch.put((serial, "paths"), of_paths, workings.paths_to_arrays(cloud))
        if arrays := workings.workings_to_arrays(self._settled):
            scratch.put((serial, "rest"), (generation, self.snapshot), arrays)

    def take_back(self, scratch: Scratch, serial: int, generation: int) -> bool:
        """Before anything else uses it. Returns whether the scratch file had any of it."""
        if self.snapshot is None:
            return False
        if paths := scratch.get((serial, "paths"), (generation, self.snapshot.particles)):
            workings.restore_paths(self.state.belief.cloud, paths)
        if rest := scratch.get((serial, "rest"), (generation, self.snapshot)):
            self._settled = workings.with_workings(self.model, self.state, rest)
            self.state = replace(self._settled, moved=None)
        return bool(paths or rest)
