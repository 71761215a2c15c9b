"""The warnings of a fusion."""

import math
from collections.abc import Iterator

import numpy as np

from cracktrack.analysis.fusion import misfit
from cracktrack.analysis.fusion.evidence import Evidence
from cracktrack.analysis.fusion.results import Fusion
from cracktrack.analysis.fusion.simulation import Samples, SimulatedCracks
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.results import Notice

_NOTABLE_SHARE = 0.05  # enough to reach the 5th or 95th percentile
_BLOCKS, _PATHS_PER_BLOCK = 10, 10  # of the evidence, for the checks; blocks save memory
_FEWEST_ESTIMATES = 3  # that can disagree with a line of their own
_NEAR_ZERO_SDS = 2.0
_MOST_R_HAT, _FEWEST_EFFECTIVE_DRAWS = 1.05, 400
_FOR_STUCK_CHAINS = "Raise draws, give more simulation samples, or loosen the hyperpriors"

_NOT_CALIBRATED = (
    "not_calibrated",
    "Do not act on this RUL. The model pools simulated cracks and estimates about one line, so its "
    "interval is not that of this crack, and its 5th percentile can exceed the true life far more "
    "often than 1 time in 20. Act on the live estimate.",
)

Found = Iterator[tuple[str, str]]


def notices(
    model: AssetModel,
    fusion: Fusion,
    cracks: SimulatedCracks,
    samples: Samples,
    evidence: Evidence,
    rng: np.random.Generator,
) -> list[Notice]:
    paths_mm = np.vstack([evidence.draw_mm(_PATHS_PER_BLOCK, rng) for _ in range(_BLOCKS)])
    found = [
        _NOT_CALIBRATED,
        *_about_the_evidence(evidence, paths_mm),
        *_about_the_line(fusion, samples, evidence.series.cycles, paths_mm),
        *_about_the_forecast(model, fusion, cracks),
        *_about_convergence(fusion),
    ]
    return [Notice(code=code, message=message) for code, message in found]


def _about_the_evidence(evidence: Evidence, paths_mm: Floats) -> Found:
    series, (mean_mm, sd_mm) = evidence.series, evidence.typical_mm
    if series.left_out:
        yield "unusable_reading", f"Records that do not fit the asset, left out: {series.left_out}."
    if len(np.unique(series.cycles)) < _FEWEST_ESTIMATES:
        yield (
            "too_few_points",
            f"There are estimates at fewer than {_FEWEST_ESTIMATES} cycle counts, so the growth "
            "is that of the simulations.",
        )
    elif np.mean(misfit.ln_growth(series.cycles, paths_mm) <= 0) > _NOTABLE_SHARE:
        yield (
            "no_growth",
            "The estimates do not show growth beyond their errors, so they do not tell its rate.",
        )
    if near_zero := np.count_nonzero(mean_mm < _NEAR_ZERO_SDS * sd_mm):
        yield (
            "estimates_near_zero",
            f"Less their bias, {near_zero:,} of the estimates are within {_NEAR_ZERO_SDS:g} sd of "
            "no crack, or below. 1/a is wild there, which widens every band.",
        )


def _about_the_line(fusion: Fusion, samples: Samples, cycles: Floats, paths_mm: Floats) -> Found:
    elapsed = samples.cycles - fusion.origin_cycles
    excess = misfit.ln_excess(fusion.before.parameters, elapsed, samples.size_mm)
    if miss := misfit.miss_of_samples(elapsed, excess):
        yield (
            "line_misses_simulations",
            f"{_described('samples', samples.cycles, miss)} before the evidence. 1/a is straight "
            "in cycles only for m = 4, a constant geometry factor and a constant load.",
        )
    elapsed = cycles - fusion.origin_cycles
    excess = misfit.ln_excess(fusion.after.parameters, elapsed, paths_mm)
    if miss := misfit.miss_of_paths(elapsed, excess):
        share = fusion.readings / (fusion.readings + fusion.simulation_samples)
        yield (
            "line_misses_evidence",
            f"{_described('estimates', cycles, miss)} after the evidence. They are {share:.0%} of "
            "the points: either the simulations outweigh them, or their 1/a is not straight.",
        )


def _described(what: str, cycles: Floats, miss: misfit.Miss) -> str:
    first, last = cycles[miss.points[[0, -1]]]
    where = f"at {first:,.0f}" if first == last else f"from {first:,.0f} to {last:,.0f}"
    return f"The {what} {where} cycles are {math.exp(miss.ln_excess):.3g} times the line's size"


def _about_the_forecast(model: AssetModel, fusion: Fusion, cracks: SimulatedCracks) -> Found:
    if len(cracks.clocks) > 1 or model.definition.future_load:
        yield (
            "load_changes",
            "The line has one slope for all cycles, so it cannot follow a change of load or "
            "forecast at a future one. The loads reach it only through the points.",
        )
    if (share := cracks.ahead.ends_at_range.mean()) >= _NOTABLE_SHARE:
        yield (
            "end_of_valid_range",
            f"With probability {share:.2f} the crack reaches the end of the structure's valid "
            "range before a failure criterion. That counts as failure.",
        )
    if (share := fusion.after.beyond_horizon) >= _NOTABLE_SHARE:
        yield (
            "beyond_horizon",
            f"With probability {share:.2f} the line does not reach failure within the horizon of "
            f"{cracks.horizon_cycles:.15g} cycles, at which RUL is cut.",
        )


def _about_convergence(fusion: Fusion) -> Found:
    for name, stage in (("Before", fusion.before), ("After", fusion.after)):
        r_hat = max(each.r_hat for each in stage.convergence.values())
        effective = min(each.effective_draws for each in stage.convergence.values())
        if r_hat > _MOST_R_HAT or effective < _FEWEST_EFFECTIVE_DRAWS:
            remedy = _FOR_STUCK_CHAINS if r_hat > _MOST_R_HAT else "Raise evidence_paths"
            yield (
                "poor_convergence",
                f"{name} the evidence, R-hat reaches {r_hat:.3g} and the effective draws fall to "
                f"{effective:,.0f}; they should be under {_MOST_R_HAT} and over "
                f"{_FEWEST_EFFECTIVE_DRAWS}. {remedy}.",
            )
