"""What a state knows of its gauges, as JSON and plain arrays, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.tracking.baselines import Baseline
from cracktrack.tracking.gauge_health import GaugeHealth, Lookalike, Seen
from cracktrack.tracking.timed import dump_reading, load_reading


def dump_health(health: GaugeHealth) -> dict[str, object]:
    plain = {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in vars(health).items()
    }
    return plain | {
        "recent": [(dump_reading(timed), wild.tolist()) for timed, wild in health.recent]
    }


def load_health(dumped: Mapping[str, Any]) -> GaugeHealth:
    fields: dict[str, Any] = {
        name: np.array(value) if isinstance(value, list) else value
        for name, value in dumped.items()
        if name not in ("recent", "lookalike")
    }
    recent = tuple(Seen(load_reading(*timed), np.array(wild)) for timed, wild in dumped["recent"])
    lookalike = dumped["lookalike"] and Lookalike(*dumped["lookalike"])
    return GaugeHealth(**fields, recent=recent, lookalike=lookalike)


def dump_baselines(baselines: Mapping[str, Baseline]) -> tuple[list[object], Floats]:
    index: list[object] = [
        (name, each.rows.shape, each.received, each.repairs) for name, each in baselines.items()
    ]
    return index, np.concatenate([np.empty(0), *(each.rows.ravel() for each in baselines.values())])


def load_baselines(index: Sequence[Any], values: Floats) -> dict[str, Baseline]:
    baselines = {}
    for name, shape, received, repairs in index:
        rows, values = np.split(values, [shape[0] * shape[1]])
        baselines[name] = Baseline(rows.reshape(shape), received, repairs)
    return baselines
