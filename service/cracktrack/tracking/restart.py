"""Several implausible readings that agree with each other overrule the estimate."""

from collections.abc import Sequence

from cracktrack.inference.belief import Belief
from cracktrack.inference.prior import SIZE
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.assimilation import assimilate, foresee, precedent_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Reading, SizeReading
from cracktrack.tracking.state import Cadence, TrackState
from cracktrack.tracking.timed import TimedReading

AGREEING_READINGS = 3  # in a row from one source
LONGEST_RUN = 10  # that is remembered; an estimate on as many readings never shrinks

_DISAGREES_BELOW = 1e-3  # tail probability; strict, as a restart costs the estimate its history
_NO_SHRINKING_BELOW = 0.9  # of the 5th percentile of the size last believed


def overrule(
    model: AssetModel, state: TrackState, run: Sequence[TimedReading]
) -> tuple[Belief, Sequence[TimedReading]] | None:
    """A new belief from the end of a source's run of implausible readings, and those it took.

    Cracks do not shrink, but a stuck sensor or a wrong unit makes them seem to. So readings of a
    smaller crack must also outnumber those that the estimate rests on.
    """
    # An inspector is believed at once, as the next may not come for a year.
    enough = 1 if run[-1].reading.source in model.detectors else AGREEING_READINGS
    if len(run) < enough:
        return None
    believed_mm = _NO_SHRINKING_BELOW * _size_mm(state.belief, state.support.exposure, 0.05)
    majority = max(AGREEING_READINGS, state.support.readings + 1)
    for length in sorted({enough, majority}):
        least_mm = 0.0 if length == majority else believed_mm
        if len(run) >= length and (belief := _restarted(model, state, run[-length:], least_mm)):
            return belief, run[-length:]
    return None


def _restarted(
    model: AssetModel, state: TrackState, run: Sequence[TimedReading], least_mm: float
) -> Belief | None:
    """A new filter on these readings alone, if one crack of at least that size explains them."""
    crack = model.lives.restarted(state.repair)
    least_mm = max(least_mm, crack.prior.marginals[SIZE].bounds[0])
    if any(_reads_below(model, timed.reading, least_mm) for timed in run):
        return None
    rng, count = model.rng("restart", *run[0].reading.key), model.definition.filter.particles
    belief = Belief.from_prior(crack, count, run[0].clock.exposure, rng)
    for earlier, timed in zip((None, *run), run, strict=False):
        if model.method.needs_move(belief):
            belief = model.method.move(belief, rng)
        precedent = None if earlier is None else precedent_of(model, Cadence(earlier))
        prospect = foresee(model, belief, timed)
        if (update := assimilate(model, prospect, timed, precedent, _DISAGREES_BELOW)) is None:
            return None
        belief = update.belief
    return belief if _size_mm(belief, run[-1].clock.exposure, 0.5) >= least_mm else None


def _reads_below(model: AssetModel, reading: Reading, least_mm: float) -> bool:
    source = model.sources[reading.source]
    if not (isinstance(source, SizeSource) and isinstance(reading, SizeReading)):
        return False
    return reading.size_mm / source.multiple < least_mm


def _size_mm(belief: Belief, exposure: Floats, probability: float) -> float:
    sizes_mm = belief.cloud.cracks_at(exposure).size_mm
    return float(belief.weights.quantiles(sizes_mm, [probability])[0])
