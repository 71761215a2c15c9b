"""What the field does to a stream of exact frames. Each function returns new observations."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Row = dict[str, Any]

NOISE_MICROSTRAIN, LOAD_SD, OFFSET_SD_MICROSTRAIN = 10.0, 0.01, 23.0


def changed(rows: Sequence[Row], change: Callable[[int, np.ndarray], Any]) -> list[Row]:
    """`change` takes a frame's index and its strains, in the order of the gauges."""

    def of(index: int, row: Row) -> Row:
        names, values = zip(*row["microstrain"].items(), strict=True)
        new = np.asarray(change(index, np.array(values, dtype=float))).tolist()
        pairs = zip(names, new, strict=True)
        return {**row, "microstrain": {name: None if np.isnan(x) else x for name, x in pairs}}

    return [of(index, row) for index, row in enumerate(rows)]


def noisy(rows: Sequence[Row], rng: np.random.Generator) -> list[Row]:
    """Each gauge's noise, and a load error and an offset that are common to a frame."""

    def change(_: int, exact: np.ndarray) -> np.ndarray:
        common = rng.normal(1, LOAD_SD) * exact + rng.normal(0, OFFSET_SD_MICROSTRAIN)
        return rng.normal(common, NOISE_MICROSTRAIN)

    return changed(rows, change)


def spiked(rows: Sequence[Row], share: float, rng: np.random.Generator) -> list[Row]:
    """By 50 to 1,000 µε either way, evenly in the logarithm."""

    def change(_: int, values: np.ndarray) -> np.ndarray:
        spikes = rng.choice([-50, 50], len(values)) * 20 ** rng.random(len(values))
        return values + spikes * (rng.random(len(values)) < share)

    return changed(rows, change)


def one_gauge(
    rows: Sequence[Row], gauge: int, start: int, value: Callable[[int, float], float]
) -> list[Row]:
    """From the frame `start` on, `value` takes the frames since then and the sound reading."""

    def change(index: int, values: np.ndarray) -> np.ndarray:
        if index >= start:
            values[gauge] = value(index - start, values[gauge])
        return values

    return changed(rows, change)


def as_baseline(rows: Sequence[Row]) -> list[Row]:
    return [{**row, "cycles": 0, "id": f"{n:03}", "baseline": True} for n, row in enumerate(rows)]
