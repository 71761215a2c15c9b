"""Recognizes a cycle count or a load that is a glitch, whatever the reading says."""

from cracktrack.physics.loads import Loading
from cracktrack.tracking.clock import Clock
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState

_MOST_LIVES = 20.0  # in one jump, for even the slowest particle
_MOST_HEALTHY_LIVES = 1000.0  # where there may be no crack, a long gap is ordinary
_MOST_LOAD_FACTOR = 100.0  # either way from the asset's own peak; a wrong prefix is 1,000


def is_absurd(model: AssetModel, state: TrackState, clock: Clock) -> bool:
    """Whether the clock's load, or the jump to it from the state's, cannot be right."""
    if is_absurd_load(model, clock.load):
        return True
    cloud = state.belief.cloud
    jump = model.crack.exposure.reference_cycles(clock.exposure - state.clock.exposure, cloud.m)
    lives = cloud.paths.entry_cycles[-1]  # from each particle's origin to past its failure
    most = _MOST_LIVES if state.belief.presence is None else _MOST_HEALTHY_LIVES
    return bool((jump > most * lives).all() and lives.max() > 0)


def is_absurd_load(model: AssetModel, load: Loading) -> bool:
    factor = load.highest / model.loaded.cyclic_load(model.definition.load).peak
    return not 1 / _MOST_LOAD_FACTOR <= factor <= _MOST_LOAD_FACTOR
