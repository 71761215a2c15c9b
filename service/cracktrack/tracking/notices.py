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
from cracktrack.tracking.load_notices import about_loads, about_overload
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.record_notices import (
    about_readings,
    about_sources,
    disagreeing_sources,
    has_an_open_find,
)
from cracktrack.tracking.results import Notice
from cracktrack.tracking.state import TrackState

_NOTABLE_SHARE = 0.05  # enough to reach the 5th or 95th percentile
_PROBABLE = 0.5
_EDGE = 0.02  # of the domain's width or height
_FEW_PARTICLES = 0.02
_STUCK_MEMORY = 0.9
_RANGE_MARGIN, _RATIO_MARGIN = 1.05, 0.05  # beyond the loads that a fleet has seen
_UNSEEN_SHARE, _UNSEEN_SPAN = 0.1, 0.03  # of the growth that is left, and in ln a


def notices(model: AssetModel, state: TrackState, ahead: Prognosis) -> list[Notice]:
    found = [
        *about_readings(state),
        *about_sources(model, state),
        *about_gauges(model, state),
        *about_loads(model, state.clock),
        *about_overload(model, state, ahead),
        *_about_the_crack(model, state, ahead),
        *_about_the_bundle(model),
        *_about_the_forecast(model, state, ahead),
        *_about_the_fleet(model, state, ahead),
        *_about_ties(model, state, ahead),
    ]
    return [Notice(code=code, message=message) for code, message in found]


def is_disputed(model: AssetModel, state: TrackState) -> bool:
    """Whether readings that the estimate leaves out give cause to doubt it."""
    by_records = bool(disagreeing_sources(model, state)) or has_an_open_find(state)
    return by_records or gauges_raise_doubt(model, state)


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


def _about_the_bundle(model: AssetModel) -> Iterator[tuple[str, str]]:
    if model.bundle and (cautions := model.bundle.manifest.cautions):
        yield "bundle_caution", f"The bundle says of itself: {' '.join(cautions)}"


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
