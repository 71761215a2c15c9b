"""What a state knows of its gauges, as JSON and plain arrays, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.tracking.baselines import Baseline, HeldBack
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


def dump_baselines(
    in_use: Mapping[str, Baseline], held_back: Mapping[str, HeldBack]
) -> tuple[list[object], Floats]:
    """An index, and the values of them all."""
    entries = [
        *((name, None, each) for name, each in in_use.items()),
        *((name, (each.cycles, each.ids), each.baseline) for name, each in held_back.items()),
    ]
    index: list[object] = [
        (name, late, each.rows.shape, each.received, each.repairs) for name, late, each in entries
    ]
    return index, np.concatenate([np.empty(0), *(each.rows.ravel() for *_, each in entries)])


def load_baselines(
    index: Sequence[Any], values: Floats
) -> tuple[dict[str, Baseline], dict[str, HeldBack]]:
    in_use, held_back = {}, {}
    for name, late, shape, received, repairs in index:
        rows, values = np.split(values, [shape[0] * shape[1]])
        baseline = Baseline(rows.reshape(shape), received, repairs)
        if late:
            held_back[name] = HeldBack(late[0], tuple(late[1]), baseline)
        else:
            in_use[name] = baseline
    return in_use, held_back
