"""Fit the model to the simulation samples, then update it with the evidence."""

from collections.abc import Iterator, Sequence

import numpy as np

from cracktrack.analysis.fusion.evidence import Evidence
from cracktrack.analysis.fusion.hierarchy import Hierarchy, with_defaults
from cracktrack.analysis.fusion.line import Points
from cracktrack.analysis.fusion.misfit import ln_growth
from cracktrack.analysis.fusion.notices import notices
from cracktrack.analysis.fusion.posterior import Posterior
from cracktrack.analysis.fusion.results import Fusion
from cracktrack.analysis.fusion.sampling import sample
from cracktrack.analysis.fusion.settings import FusionSettings
from cracktrack.analysis.fusion.simulation import Samples, SimulatedCracks
from cracktrack.analysis.fusion.stages import Reporter
from cracktrack.analysis.lives import in_last_life
from cracktrack.analysis.series import size_series
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation
from cracktrack.tracking.results import Summary
from cracktrack.tracking.validation import InvalidInputError

_DEFAULTS = FusionSettings()
_BLOCK_SIZES = 1_000_000  # held in memory at once
_MOST_SIZES = 100_000_000  # over all paths
_MOST_REPEATS = 100  # of the fit to the simulations alone, whose paths are all the same
_LEAST_LN_GROWTH = 1e-6


def fuse(
    model: AssetModel, observations: Sequence[Observation], settings: FusionSettings = _DEFAULTS
) -> Fusion:
    """Raise `InvalidInputError` if there are no estimates, or the simulations do not grow."""
    # Separate streams, so that the first stage owes nothing to how much evidence there is.
    simulating, drawing, sampling = np.random.default_rng(settings.seed).spawn(3)
    model = in_last_life(model, observations)
    series = size_series(model, observations, settings.source)
    evidence, paths = Evidence.of(model, series), settings.evidence_paths
    cracks = SimulatedCracks.of(model, series, simulating)
    samples, origin = _samples(cracks, settings), cracks.origin_cycles
    _refuse_too_much_work(paths, len(samples.cycles) + len(series))
    constants = with_defaults(settings.hyperparameters, samples.cycles - origin, samples.size_mm)
    hierarchy = Hierarchy.of(constants)

    repeated = np.tile(-np.log(samples.size_mm), (min(paths, _MOST_REPEATS), 1))
    simulated = Points.of(samples.cycles - origin, [repeated])
    all_cycles = np.concatenate([samples.cycles, series.cycles])
    fused = Points.of(all_cycles - origin, _ln_inverse_sizes(samples, evidence, paths, drawing))
    posteriors = (
        Posterior(points, hierarchy, constants.tau_shape, constants.tau_rate)
        for points in (simulated, fused)
    )
    fits = [sample(posterior, settings.draws, sampling) for posterior in posteriors]

    reporter = Reporter(
        hierarchy, cracks.ahead.failure_size_mm, origin, cracks.now_cycles, cracks.horizon_cycles
    )
    before, after = reporter.stages(fits, sampling)
    _refuse_a_rising_line(after.parameters.slope_per_mm_cycle)
    fusion = Fusion(
        source=series.source,
        readings=len(series),
        simulation_samples=len(samples.cycles),
        origin_cycles=origin,
        cycles=cracks.now_cycles,
        hyperparameters=constants,
        before=before,
        after=after,
        warnings=[],
    )
    warnings = notices(model, fusion, cracks, samples, evidence, drawing)
    return fusion.model_copy(update={"warnings": warnings})


def _samples(cracks: SimulatedCracks, settings: FusionSettings) -> Samples:
    if given := settings.simulations:
        samples = Samples(np.array(given.cycles, dtype=float), np.array(given.size_mm))
    else:
        samples = cracks.samples(settings.simulated_times, settings.samples_per_time)
    if ln_growth(samples.cycles, samples.size_mm) < _LEAST_LN_GROWTH:
        reason = "the simulated cracks do not grow, so there is no falling line in 1/a to fit"
        raise InvalidInputError.at("simulations" if given else "growth", reason)
    return samples


def _refuse_a_rising_line(slope: Summary) -> None:
    if slope.p50 >= 0:
        reason = (
            "the line that fits them and the estimates shows no growth. The simulated cracks "
            "differ by more than they grow, or the estimates fall; narrow initial.size_mm, or "
            "give simulations that span the estimates' cycles"
        )
        raise InvalidInputError.at("simulations", reason)


def _refuse_too_much_work(paths: int, points: int) -> None:
    if paths * points > _MOST_SIZES:
        reason = f"should be at most {_MOST_SIZES // points} for {points:,} points, got {paths}"
        raise InvalidInputError.at("evidence_paths", reason)


def _ln_inverse_sizes(
    samples: Samples, evidence: Evidence, paths: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Blocks of paths: on each, the same samples and then a draw of the estimates."""
    block = _BLOCK_SIZES // (len(samples.cycles) + len(evidence.series))
    for start in range(0, paths, block):
        drawn_mm = evidence.draw_mm(min(block, paths - start), rng)
        yield -np.log(np.hstack([np.tile(samples.size_mm, (len(drawn_mm), 1)), drawn_mm]))
