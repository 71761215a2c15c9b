"""Loads what would load lazily, so that no request pays for it."""

from collections.abc import Sequence

from cracktrack import tracking
from cracktrack.monitor.cache import Cache


def warm_up(cache: Cache, definition: object, rows: Sequence[object]) -> None:
    """Track an asset that is never stored."""
    model = tracking.build_model(tracking.parse_asset(definition))
    cache.keep_bundle(model)
    state = tracking.initial_state(model)
    for row in rows:
        state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
    tracking.estimate(model, state, "warm-up")
