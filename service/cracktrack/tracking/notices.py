"""The warnings of an estimate."""

from collections.abc import Iterator

import numpy as np

from cracktrack.inference.identifiability import bias_tie, growth_tie
from cracktrack.inference.prior import STRESS_FACTOR
from cracktrack.inference.prognosis import Prognosis
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Mask
from cracktrack.physics.panel import Panel
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.fleet_prior import FleetPrior
from cracktrack.tracking.gauge_notices import about_gauges, gauges_raise_doubt
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.records import REPAIRS
from cracktrack.tracking.restart import AGREEING_READINGS
from cracktrack.tracking.results import Notice
from cracktrack.tracking.state import Event, TrackState

_SHOWN_FOR = 100  # observations after the event
_NOTABLE_SHARE = 0.05  # enough to reach the 5th or 95th percentile
_PROBABLE = 0.5
_EDGE = 0.02  # of the domain's width or height
_FEW_PARTICLES = 0.02
_STUCK_MEMORY = 0.9
_POOR_MISFIT = 18.0  # the fading sum has an sd of 3.2 when the model holds
_RANGE_MARGIN, _RATIO_MARGIN = 1.05, 0.05  # beyond the loads that a fleet has seen
_UNSEEN_SHARE, _UNSEEN_SPAN = 0.1, 0.03  # of the growth that is left, and in ln a


def notices(model: AssetModel, state: TrackState, ahead: Prognosis) -> list[Notice]:
    found = [
        *_about_readings(state),
        *_about_sources(model, state),
        *about_gauges(model, state),
        *_about_the_crack(model, state, ahead),
        *_about_the_forecast(model, state, ahead),
        *_about_the_fleet(model, state, ahead),
        *_about_ties(model, state, ahead),
    ]
    return [Notice(code=code, message=message) for code, message in found]


def is_disputed(model: AssetModel, state: TrackState) -> bool:
    """Whether readings that the estimate leaves out give cause to doubt it."""
    return bool(disagreeing_sources(model, state)) or gauges_raise_doubt(model, state)


def disagreeing_sources(model: AssetModel, state: TrackState) -> list[str]:
    """Inspections are too rare to wait for a second opinion."""
    return [
        name
        for name in model.sources
        if len(state.suspects_of(name)) >= (1 if name in model.detectors else AGREEING_READINGS)
    ]


def _about_readings(state: TrackState) -> Iterator[tuple[str, str]]:
    def recent(event: Event | None) -> str | None:
        if event is None or state.observations - event.observation >= _SHOWN_FOR:
            return None
        unnamed = {"": "of a load", REPAIRS: "of a repair"}
        source = unnamed.get(event.key.source, f"from {event.key.source!r}")
        return f"{source} at {event.key.cycles:.15g} cycles"

    if which := recent(state.last_set_aside):
        latest = max((timed.reading.cycles for timed in state.suspects), default=0.0)
        uncounted = latest - (state.clock.cycles or 0.0)
        yield (
            "implausible_reading",
            f"The reading {which} is too far from what was expected, and was set aside. "
            "Check its unit and its sensor."
            + (f" RUL does not allow for {uncounted:.15g} cycles more." if uncounted > 0 else ""),
        )
    if which := recent(state.last_absurd):
        yield (
            "implausible_reading",
            f"The record {which} was set aside: its cycle count or its load is out of all "
            "proportion to this asset. Check the counter, and the load's unit.",
        )
    if which := recent(state.last_unusable):
        yield "unusable_reading", f"The record {which} does not fit the asset's definition."
    if which := recent(state.last_late_baseline):
        yield (
            "baseline_ignored",
            f"The baseline frame {which} came after ordinary ones, and could hide a crack that has "
            "grown since. If the panel is known to be healthy, record a repair before it.",
        )
    if which := recent(state.last_restart):
        yield (
            "estimate_restarted",
            f"Several readings in a row, the last {which}, agreed with each other "
            "and not with the estimate. It now rests on them and on later readings only.",
        )


def _about_sources(model: AssetModel, state: TrackState) -> Iterator[tuple[str, str]]:
    for name in disagreeing_sources(model, state):
        yield (
            "source_disagrees",
            f"The latest readings from {name!r} have all been set aside. Either that source or "
            "the estimate is wrong: do not rely on the estimate until you know which.",
        )
    for name, misfit in sorted(state.support.misfit.items()):
        if misfit > _POOR_MISFIT:
            yield (
                "poor_fit",
                f"Readings from {name!r} lie further from the predictions than their stated noise "
                "allows, so the intervals may be too narrow.",
            )


def _about_the_crack(
    model: AssetModel, state: TrackState, ahead: Prognosis
) -> Iterator[tuple[str, str]]:
    belief, panel = state.belief_now, model.loaded.structure
    if (probability := belief.crack_probability) < _PROBABLE:
        yield (
            "crack_unlikely",
            f"There is probably no crack: its probability is {probability:.2g}. Size, position and "
            "RUL describe one that would have gone unseen so far, and not this structure's life.",
        )
    elif (
        isinstance(panel, Panel)
        and belief.weights.share(_at_the_edge(panel, ahead.now)) > _PROBABLE
    ):
        yield (
            "outside_domain",
            "The crack is at or past the edge of the positions and sizes that the bundle knows. "
            "It may lie further out or be larger than estimated, with a shorter life.",
        )


def _at_the_edge(panel: Panel, cracks: Cracks) -> Mask:
    """A crack beyond the domain draws the particles to its edge."""
    at_edge = cracks.size_mm > panel.valid_mm[1]
    for values, (low, high) in ((cracks.x_mm, panel.x_range_mm), (cracks.y_mm, panel.y_range_mm)):
        at_edge |= np.abs(values - (low + high) / 2) > (0.5 - _EDGE) * (high - low)
    return at_edge


def _about_the_forecast(
    model: AssetModel, state: TrackState, ahead: Prognosis
) -> Iterator[tuple[str, str]]:
    cloud, weights = state.belief.cloud, state.belief_now.weights
    if (share := weights.share(ahead.ends_at_range)) >= _NOTABLE_SHARE:
        end_mm = ahead.failure_size_mm[ahead.ends_at_range].max()
        yield (
            "end_of_valid_range",
            f"With probability {share:.2f} the crack reaches the end of the structure's valid "
            f"range, {end_mm:.4g} mm, before a failure criterion. That counts as failure.",
        )
    horizon = model.definition.failure.horizon_cycles
    if (share := weights.share(ahead.rul_cycles > horizon)) >= _NOTABLE_SHARE:
        yield (
            "beyond_horizon",
            f"With probability {share:.2f} the crack outlives the horizon of {horizon:.15g} "
            "cycles, at which RUL is cut.",
        )
    thinned = cloud.model.prior.rows and cloud.distinct < _FEW_PARTICLES * cloud.count
    if thinned or state.belief.memory > _STUCK_MEMORY or weights.effective_share < _FEW_PARTICLES:
        yield (
            "few_particles",
            "The estimate rests on few particles: its intervals may be too narrow.",
        )


def _about_ties(
    model: AssetModel, state: TrackState, ahead: Prognosis
) -> Iterator[tuple[str, str]]:
    # A fleet's prior is measured, and has a warning of its own for where it ends.
    if not model.fleet_prior and (correlation := growth_tie(state.belief)):
        given = " at one stress factor" if STRESS_FACTOR in model.crack.prior.rows else ""
        yield (
            "growth_not_identified",
            f"The readings fix m and ln C only together (correlation {correlation:.3f}{given}), so "
            "each alone rests on the prior. RUL allows for that, but use neither value without the "
            "other. More growth, or growth at a second load, separates them.",
        )
    for name in sorted(state.support.misfit):  # those that have been read
        if correlation := bias_tie(state.belief, SizeSource.bias_of(name), ahead.now.size_mm):
            yield (
                "bias_not_identified",
                f"The readings fix the size and the bias of {name!r} only together (correlation "
                f"{correlation:.3f}), so size and RUL rest on the priors of bias and initial size. "
                "One reading from a source with a known bias separates them.",
            )


def _about_the_fleet(
    model: AssetModel, state: TrackState, ahead: Prognosis
) -> Iterator[tuple[str, str]]:
    if model.fleet_prior and (unseen := _unseen(model, model.fleet_prior, state, ahead)):
        yield (
            "outside_fleet_experience",
            f"The forecast goes beyond the fleet's histories: {unseen}. There it leans on the "
            "growth law.",
        )


def _unseen(model: AssetModel, prior: FleetPrior, state: TrackState, ahead: Prognosis) -> str:
    if not prior.is_for(model.definition.structure):
        return "they are of another structure"
    weights, (low_mm, high_mm) = state.belief.weights, prior.seen_size_mm
    ends = np.log([weights.mean(ahead.now.size_mm), weights.mean(ahead.failure_size_mm)])
    left, seen = np.diff([ends, np.clip(ends, *np.log(prior.seen_size_mm))])[:, 0]
    if left - seen > max(_UNSEEN_SHARE * left, _UNSEEN_SPAN):
        return f"they cover sizes from {low_mm:.3g} to {high_mm:.3g} mm"
    low, high = prior.seen_load_range
    load_range = ahead.load_range.mean() * model.typical_stress_factor
    if not low / _RANGE_MARGIN <= load_range <= high * _RANGE_MARGIN:
        return "they are at other loads"
    low, high = prior.seen_load_ratio
    if not low - _RATIO_MARGIN <= np.mean(ahead.load_ratio) <= high + _RATIO_MARGIN:
        return "they are at other load ratios"
    return ""
