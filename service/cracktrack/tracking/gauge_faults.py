"""Decides whether gauges that keep disagreeing with the estimate are at fault, or it is.

A crack is believed over a gauge if one crack explains all the gauges, and more than one of them
speaks for it. A gauge that is blamed is struck from the whole history, which can only widen the
estimate; the others then decide alone where the crack is.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from cracktrack.inference.carryover import long_run_gain
from cracktrack.inference.locating import MeanFrame, chi_square, locate, mean_frame
from cracktrack.inference.outliers import misfits
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.tracking.calibrating import strain_source
from cracktrack.tracking.gauge_health import DRIFTS_ABOVE, RUN, GaugeHealth, Lookalike
from cracktrack.tracking.likelihoods import Expectation, evidence_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.timed import TimedReading

_EXPLAINS_ABOVE = 1e-3  # tail probability
_CLEARLY_BETTER = 14.0  # in χ²
_LARGEST_JUMP_MICROSTRAIN = 3e3
_LEAST_GAUGES = 6  # a crack has three unknowns and a frame two, so fewer fit anything
_MOST_BLAMED = 1 / 3
_LAGS_ABOVE = 1.3  # a ratio of two signals
_TREND_KEPT = 0.75  # of one that was looked into, so that it is again in a few frames


class Suspicion(NamedTuple):
    health: GaugeHealth  # as it stands unless the estimate is overruled
    blamed: int | None = None
    crack_frames: Sequence[TimedReading] = ()  # these show a crack that the estimate lacks


def suspicion(model: AssetModel, health: GaugeHealth, expected: Floats) -> Suspicion:
    """After a frame that was believed. `expected` is what the estimate predicted for it."""
    run, live = np.abs(health.wild_run), health.readable & ~health.distrusted
    if live.sum() < _LEAST_GAUGES or len(health.recent) < RUN:
        return Suspicion(health)
    changing = live & (health.surprise == 0)  # one that repeats will prove stuck
    if (changing & (run == RUN)).any():
        return _of_a_step(model, health, expected, changing & (abs(run - RUN) <= 1))
    if (live & (np.abs(health.trend) > DRIFTS_ABOVE)).any():
        return _of_a_trend(model, health, expected)
    return Suspicion(health)


def _of_a_step(model: AssetModel, health: GaugeHealth, expected: Floats, off: Mask) -> Suspicion:
    frames = [seen.timed.without(model.gauges, seen.wild & ~off) for seen in health.recent[-RUN:]]
    source, last = strain_source(model, frames[-1].reading.source), frames[-1].reading
    mean = _mean(model, frames, expected, health)
    crack = locate(source, mean, mean.present, model.rng("locate", *last.key))
    explains, gauge = _is_explained(crack.chi_square, int(mean.present.sum())), int(off.argmax())
    if off.sum() > 1:  # together, so they have one cause; they stay out of use while it lasts
        return Suspicion(health, None, frames if explains else ())
    gain = _gain(source, mean, expected, crack.microstrain, ~off)
    jump = abs(mean.value[gauge] - expected[gauge]) * frames[-1].clock.load.peak
    if jump > _LARGEST_JUMP_MICROSTRAIN or not _may_blame(health):
        return Suspicion(health)
    has_a_zero, health = not health.rezeroed[gauge], health.blaming(gauge, jumped=True)
    if explains and has_a_zero:  # with none, any crack explains the gauge
        health = replace(health, lookalike=Lookalike(gauge, health.frames, *crack.crack.tolist()))
    never_agreed = health.frames <= RUN + 1  # so nothing says that there was a step at all
    is_crack = explains and (gain > _CLEARLY_BETTER or never_agreed)
    return Suspicion(health, gauge, frames if is_crack else ())


def _of_a_trend(model: AssetModel, health: GaugeHealth, expected: Floats) -> Suspicion:
    """The gauge with the trend may be a sound one, beside a drifter that has passed for a crack."""
    frames = [seen.timed.without(model.gauges, seen.wild) for seen in health.recent]
    source, last = strain_source(model, frames[-1].reading.source), frames[-1].reading
    mean, rng = _mean(model, frames, expected, health), model.rng("locate", *last.key)
    present, crack = np.flatnonzero(mean.present), locate(source, mean, mean.present, rng)
    guesses = np.array([crack.microstrain, expected, source.healthy_microstrain])
    worst = present[misfits(mean.value - guesses, mean.covariance, present)[1].argmin(axis=1)]
    everyone = np.arange(source.channels)
    rest, gauge = min(
        (locate(source, mean, everyone != gauge, rng).chi_square, gauge)
        for gauge in set(worst.tolist())
    )
    if not _is_explained(rest, len(present) - 1):
        health = replace(health, unexplained_at=health.frames)
    elif crack.chi_square - rest > _CLEARLY_BETTER and _may_blame(health):
        return Suspicion(health.blaming(gauge, jumped=False), gauge)
    elif _lags(source, mean, expected, crack.microstrain):
        return Suspicion(_looked_into(health), None, frames[-RUN:])
    return Suspicion(_looked_into(health))


def _looked_into(health: GaugeHealth) -> GaugeHealth:
    return replace(health, trend=np.where(health.drifting, 1, _TREND_KEPT) * health.trend)


def _lags(source: StrainSource, mean: MeanFrame, expected: Floats, found: Floats) -> bool:
    """Whether the estimate is far behind the crack found, on more than one gauge's word."""
    believed, signal = expected - source.healthy_microstrain, found - source.healthy_microstrain
    others = np.arange(source.channels) != np.abs(found - expected).argmax()
    is_larger = np.linalg.norm(signal) > _LAGS_ABOVE * np.linalg.norm(believed)
    return bool(is_larger and _gain(source, mean, expected, found, others) > 2 * _CLEARLY_BETTER)


def _gain(
    source: StrainSource, mean: MeanFrame, expected: Floats, found: Floats, used: Mask
) -> float:
    return chi_square(source, mean, expected, used) - chi_square(source, mean, found, used)


def _mean(
    model: AssetModel, frames: Sequence[TimedReading], expected: Floats, health: GaugeHealth
) -> MeanFrame:
    source = strain_source(model, frames[-1].reading.source)
    about = Expectation(expected, source.panel.valid_mm[1])
    gain = long_run_gain(model.definition.sources[source.name].noise_correlation)
    mean = mean_frame(source, [evidence_of(model, timed, about) for timed in frames])
    inflation = health.allowance**2 * min(gain**2, len(frames))
    return mean._replace(covariance=inflation * mean.covariance)


def _is_explained(least_chi_square: float, gauges: int) -> bool:
    return bool(chdtrc(max(gauges - 3, 1), least_chi_square) > _EXPLAINS_ABOVE)


def _may_blame(health: GaugeHealth) -> bool:
    """Or a panel that is not the model's would lose its gauges one by one."""
    return bool((health.rezeroed | health.drifting).mean() < _MOST_BLAMED)
