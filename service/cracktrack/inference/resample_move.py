"""The default filter: reweight fixed growth paths, and resample and move when they thin out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import Evidence, Source, fit_cloud
from cracktrack.inference.history import History, compress
from cracktrack.inference.moves import metropolis
from cracktrack.inference.target import Target
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats

_MOVE_BELOW = 0.3  # effective share of the particles
_TEMPER_BELOW = 0.05  # too few to take an estimate from, so the reading is applied in stages
_STAGE_SHARE = 0.25
_MAX_STAGES = 20
_MEMORY_GOAL = 0.3
_STAGE_MEMORY_GOAL = 0.05  # a sharp reading may have left descendants of very few particles
_HISTORY_SLACK = 32  # readings that may gather before the history is compressed
_HISTORY_SAMPLE = 128  # particles that guide the compression
_HEADROOM = 0.2  # in ln a: how far past the largest crack a move may go

Tempered = Sequence[tuple[Evidence, float]]  # evidence, and the power of its likelihood


@dataclass(frozen=True)
class ResampleMove:
    sources: Mapping[str, Source]

    def grow(self, belief: Belief, exposure: Floats, rng: np.random.Generator) -> Belief:
        return belief  # a particle is already a whole path

    def update(
        self, belief: Belief, evidence: Evidence, log_likelihood: Floats, rng: np.random.Generator
    ) -> Belief:
        power = 0.0
        for _ in range(_MAX_STAGES):
            if belief.weights.times((1 - power) * log_likelihood).effective_share >= _TEMPER_BELOW:
                break
            stage = _bearable_power(belief.weights, log_likelihood, 1 - power)
            power += stage
            belief = replace(belief, weights=belief.weights.times(stage * log_likelihood))
            belief = self._move(belief, [(evidence, power)], rng)
            source = self.sources[evidence.source]
            log_likelihood = fit_cloud(source, belief.cloud, evidence).log_likelihood

        weights = belief.weights.times((1 - power) * log_likelihood)
        belief = replace(belief, weights=weights, history=(*belief.history, evidence))
        limit = _HISTORY_SLACK + sum(source.history_length for source in self.sources.values())
        if len(belief.history) > limit:
            return replace(belief, history=self._compressed(belief, rng))
        return belief

    def needs_move(self, belief: Belief) -> bool:
        return belief.weights.effective_share < _MOVE_BELOW

    def move(self, belief: Belief, rng: np.random.Generator) -> Belief:
        return self._move(belief, [], rng)

    def _move(self, belief: Belief, partly_applied: Tempered, rng: np.random.Generator) -> Belief:
        history = self._compressed(belief, rng)
        tempered = [*((evidence, 1.0) for evidence in history), *partly_applied]
        latest = np.max([evidence.exposure for evidence, _ in tempered], axis=0)
        cloud, ancestors = belief.cloud, belief.weights.resample(rng)
        ln_sizes = np.log(cloud.cracks_at(latest).size_mm[ancestors])
        memory_goal = _STAGE_MEMORY_GOAL if partly_applied else _MEMORY_GOAL

        # No reading depends on the cells that lie ahead. They stay out of the move, which makes it
        # cheaper and better mixed, and their scatter is drawn anew.
        cells = 1 + int(np.searchsorted(cloud.model.ln_edges[1:-1], ln_sizes.max() + _HEADROOM))
        rows = len(cloud.model.prior.rows) + cells
        reached = replace(cloud, particles=cloud.particles[:rows], cells=cells)
        log_likelihood = partial(self._log_likelihood, tempered, latest)
        median_mm = np.exp(np.median(ln_sizes))
        target = Target(reached, log_likelihood, latest, median_mm, ln_sizes.std())
        moved, memory = metropolis(target, ancestors, memory_goal, rng)
        ahead = rng.standard_normal(cloud.particles[rows:].shape, dtype=np.float32)
        particles = np.ascontiguousarray(np.vstack([moved, ahead]))
        return Belief(cloud.with_particles(particles), Weights.equal(cloud.count), history, memory)

    def _log_likelihood(self, tempered: Tempered, latest: Floats, cloud: Cloud) -> Floats:
        total = np.zeros(cloud.count)
        for evidence, power in tempered:
            fit = fit_cloud(self.sources[evidence.source], cloud, evidence)
            total += power * fit.log_likelihood
        ln_edges = cloud.paths.ln_edges
        if len(ln_edges) < len(cloud.model.ln_edges):
            total[np.log(cloud.cracks_at(latest).size_mm) > ln_edges[-1] - 1e-9] = -np.inf
        return total

    def _compressed(self, belief: Belief, rng: np.random.Generator) -> History:
        sample = belief.cloud.particles[:, belief.weights.resample(rng, _HISTORY_SAMPLE)]
        return compress(belief.history, self.sources, belief.cloud.with_particles(sample))


def _bearable_power(weights: Weights, log_likelihood: Floats, at_most: float) -> float:
    """The largest power of the likelihood that leaves a stage its share of effective particles."""
    ln_low, ln_high = -40.0, 0.0
    for _ in range(14):
        ln_middle = (ln_low + ln_high) / 2
        tried = weights.times(at_most * np.exp(ln_middle) * log_likelihood)
        if tried.effective_share >= _STAGE_SHARE:
            ln_low = ln_middle
        else:
            ln_high = ln_middle
    return at_most * float(np.exp(ln_low))
