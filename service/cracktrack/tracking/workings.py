"""What a state has worked out and does not store: paths, gauges' offsets, a move made ahead.

All of it follows from the state, at about ten times the cost of a step. These arrays are for a
cache in the same process, and have no format that lasts.
"""

from dataclasses import replace

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.offsets import Offsets
from cracktrack.physics.life import GrowthPaths
from cracktrack.tracking.belief_arrays import Arrays
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.state_arrays import state_from_arrays, state_to_arrays

_TABLES = ("ln_start", "entry_cycles", "entry_pace", "slope", "ln_k_worst_tip", "x_mm")
_BYTES_PER_CELL, _BYTES_PER_ROW, _OTHER_BYTES = 32, 20, 160  # for each particle


def paths_to_arrays(cloud: Cloud) -> Arrays:
    """They hold for as long as the particles do."""
    tables = {name: getattr(cloud.paths, name) for name in _TABLES}
    return {name: table for name, table in tables.items() if table is not None}


def restore_paths(cloud: Cloud, arrays: Arrays) -> None:
    tables = {name: arrays[name] for name in _TABLES if name in arrays}
    cloud.take_paths(GrowthPaths(cloud.start, cloud.model.ln_edges, **tables))


def workings_to_arrays(state: TrackState) -> Arrays:
    """The rest, which holds for this state alone."""
    arrays = _offsets_to_arrays(state.belief)
    if moved := state.moved:
        arrays |= _under("moved", state_to_arrays(replace(state, belief=moved)))
        arrays |= _under(
            "moved", _offsets_to_arrays(moved) | _under("paths", paths_to_arrays(moved.cloud))
        )
    return arrays


def with_workings(model: AssetModel, state: TrackState, arrays: Arrays) -> TrackState:
    moved = None
    if own := _part("moved", arrays):
        moved = _with_offsets(state_from_arrays(model, own).belief, own)
        restore_paths(moved.cloud, _part("paths", own))
    return replace(state, belief=_with_offsets(state.belief, arrays), moved=moved)


def size_bytes(state: TrackState) -> int:
    """Roughly, in memory, once all is worked out."""
    belief, cloud = state.belief, state.belief.cloud
    per_particle = _BYTES_PER_CELL * len(cloud.model.ln_edges) + _OTHER_BYTES
    per_particle += _BYTES_PER_ROW * len(cloud.model.prior.rows)
    size = cloud.count * per_particle + cloud.particles.nbytes
    size += sum(each.mean.nbytes for each in belief.offsets.values())
    size += sum(3 * each.precision.nbytes + 2_000 for each in belief.history)
    return size if state.move_owed_by is None else 2 * size


def _offsets_to_arrays(belief: Belief) -> dict[str, np.ndarray]:
    means = {name: each.mean for name, each in belief.offsets.items()}
    covariances = {name: each.covariance for name, each in belief.offsets.items()}
    return _under("mean", means) | _under("covariance", covariances)


def _with_offsets(belief: Belief, arrays: Arrays) -> Belief:
    means, covariances = _part("mean", arrays), _part("covariance", arrays)
    return replace(
        belief, offsets={name: Offsets(means[name], covariances[name]) for name in means}
    )


def _under(prefix: str, arrays: Arrays) -> dict[str, np.ndarray]:
    return {f"{prefix}/{name}": array for name, array in arrays.items()}


def _part(prefix: str, arrays: Arrays) -> dict[str, np.ndarray]:
    start = f"{prefix}/"
    return {name[len(start) :]: each for name, each in arrays.items() if name.startswith(start)}
