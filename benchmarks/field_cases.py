"""Streams of the reference panel as the field gives them, from an independent solver's strains."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks import gauge_errors
from benchmarks.gauge_errors import Row
from benchmarks.panel_accuracy import LN_C_SD
from benchmarks.panel_streams import FRAMES, NOMINAL_C, PATHS, Frame, healthy_stream, stream

GAUGES = 20
SCORED_AT = round(0.75 * FRAMES)
BASELINE_FRAMES = 30


@dataclass(frozen=True)
class Case:
    rows: list[Row]
    truth: list[Frame]  # of the last rows; none for a healthy panel
    faulty: frozenset[int] = frozenset()


Spoiler = Callable[[Case, np.random.Generator], Case]


def cracked(run: int, rng: np.random.Generator, table: np.ndarray | None = None) -> Case:
    """Up to 75% of a life."""
    path, c = PATHS[run % len(PATHS)], NOMINAL_C * rng.lognormal(0, LN_C_SD)
    truth = stream(path if table is None else table, c, 0.0, rng)[: SCORED_AT + 1]
    return Case(gauge_errors.noisy([frame.observation for frame in truth], rng), truth)


def healthy(run: int, rng: np.random.Generator) -> Case:
    return Case(gauge_errors.noisy(healthy_stream(FRAMES), rng), [])


def cracked_later(run: int, rng: np.random.Generator) -> Case:
    """The crack appears at 10 mm, after a life's worth of healthy frames."""
    before, after = healthy(run, rng), cracked(run, rng)
    start = 1000 * len(before.rows)
    return replace(
        after,
        rows=[*before.rows, *({**row, "cycles": start + row["cycles"]} for row in after.rows)],
    )


def with_faults(case: Case, rng: np.random.Generator) -> Case:
    """One gauge sends null and one reads zero, one jumps by 150 µε, and 0.5% of values spike."""
    null, zero, jumping = rng.choice(GAUGES, 3, replace=False).tolist()
    jump, start = rng.choice([-150, 150]), int(rng.integers(1, SCORED_AT - 5))
    rows = gauge_errors.one_gauge(case.rows, jumping, start, lambda _, sound: sound + jump)
    rows = gauge_errors.one_gauge(rows, null, 0, lambda *_: np.nan)
    rows = gauge_errors.one_gauge(rows, zero, int(rng.integers(SCORED_AT - 5)), lambda *_: 0.0)
    return Case(gauge_errors.spiked(rows, 0.005, rng), case.truth, frozenset((null, zero, jumping)))


def with_drift(case: Case, rng: np.random.Generator) -> Case:
    """One gauge drifts by 1 µε a frame, up or down."""
    gauge, rate = int(rng.integers(GAUGES)), rng.choice([-1, 1])
    rows = gauge_errors.one_gauge(case.rows, gauge, 0, lambda frames, sound: sound + rate * frames)
    return Case(rows, case.truth, frozenset([gauge]))


def with_masking_step(case: Case, rng: np.random.Generator) -> Case:
    """The worst case: the gauge that sees most of the crack falls by 35 µε, ten frames before."""
    first, last = (list(case.truth[at].observation["microstrain"].values()) for at in (0, -1))
    gauge = int(np.subtract(last, first).argmax())
    rows = gauge_errors.one_gauge(case.rows, gauge, len(case.rows) - 10, lambda _, x: x - 35)
    return Case(rows, case.truth, frozenset([gauge]))


def unlike_the_model(run: int, rng: np.random.Generator, *, has_crack: bool = True) -> Case:
    """Softer rivets, and gauges that are off by up to 30 µε. A baseline comes first."""
    from benchmarks.soft_panel import healthy_change_microstrain, soft_path  # needs the solver

    def intact(frames: int) -> list[Row]:
        return gauge_errors.noisy(healthy_stream(frames, 1000, healthy_change_microstrain()), rng)

    case = cracked(run, rng, soft_path(PATHS[run % len(PATHS)]))
    case = case if has_crack else Case(intact(FRAMES), [])
    rows = [*gauge_errors.as_baseline(intact(BASELINE_FRAMES)), *case.rows]
    offsets = rng.uniform(-30, 30, GAUGES)
    return replace(case, rows=gauge_errors.changed(rows, lambda _, sound: sound + offsets))


def without_baseline(case: Case, rng: np.random.Generator) -> Case:
    return replace(case, rows=[row for row in case.rows if "baseline" not in row])
