"""The default filter: reweight fixed growth paths, and resample and move when they thin out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import Evidence, Fit, Source, fit_cloud, fit_in_turn
from cracktrack.inference.history import History, compress
from cracktrack.inference.joint import LogLikelihood, Tempered, joint_likelihood
from cracktrack.inference.moves import metropolis
from cracktrack.inference.presence import across_gap, is_short_of_reserve, reserve_of, with_reserve
from cracktrack.inference.target import Target
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats

_MOVE_BELOW = 0.3  # effective share of the particles
_UNLIKELY, _UNLIKELY_MOVE_BELOW = 0.02, 0.15  # most panels are healthy, and should cost little
_TEMPER_BELOW = 0.05  # too few to take an estimate from, so the reading is applied in stages
_STAGE_SHARE = 0.25
_MAX_STAGES = 20
_MEMORY_GOAL = 0.3
_STAGE_MEMORY_GOAL = 0.05  # a sharp reading may have left descendants of very few particles
_HISTORY_SLACK = 32  # readings that may gather before the history is compressed
_HISTORY_SAMPLE = 128  # particles that guide the compression
_HEADROOM = 0.2  # in ln a: how far past the largest crack a move may go


@dataclass(frozen=True)
class ResampleMove:
    sources: Mapping[str, Source]

    def grow(self, belief: Belief, exposure: Floats, rng: np.random.Generator) -> Belief:
        # A particle is already a whole path.
        return across_gap(with_offsets(belief, self.sources), exposure, rng)

    def update(
        self, belief: Belief, evidence: Evidence, fit: Fit, rng: np.random.Generator
    ) -> Belief:
        name, power = evidence.source, 0.0
        for _ in range(_MAX_STAGES):
            log_likelihood = fit.log_likelihood
            if belief.weights.times((1 - power) * log_likelihood).effective_share >= _TEMPER_BELOW:
                break
            stage = _bearable_power(belief.weights, log_likelihood, 1 - power)
            power += stage
            belief = self._move(belief.weighed_by(stage * log_likelihood), [(evidence, power)], rng)
            fit = fit_cloud(self.sources[name], belief.cloud, evidence, belief.offsets.get(name))

        offsets = {**belief.offsets, name: fit.offsets} if fit.offsets else belief.offsets
        belief = belief.weighed_by((1 - power) * fit.log_likelihood)
        belief = replace(belief, history=(*belief.history, evidence), offsets=offsets)
        limit = _HISTORY_SLACK + sum(source.history_length for source in self.sources.values())
        if len(belief.history) > limit:
            return replace(belief, history=self.compressed(belief, belief.history, rng), offsets={})
        return belief

    def needs_move(self, belief: Belief) -> bool:
        least = _MOVE_BELOW if belief.crack_probability > _UNLIKELY else _UNLIKELY_MOVE_BELOW
        return belief.weights.effective_share < least or is_short_of_reserve(belief)

    def move(self, belief: Belief, rng: np.random.Generator) -> Belief:
        return self._move(belief, [], rng)

    def compressed(self, belief: Belief, history: History, rng: np.random.Generator) -> History:
        """The belief says which neighbors differ least."""
        sample = belief.cloud.particles[:, belief.weights.resample(rng, _HISTORY_SAMPLE)]
        return compress(history, self.sources, belief.cloud.with_particles(sample))

    def _move(self, belief: Belief, partly_applied: Tempered, rng: np.random.Generator) -> Belief:
        history = self.compressed(belief, belief.history, rng)
        tempered = [*((evidence, 1.0) for evidence in history), *partly_applied]
        latest = np.max([evidence.exposure for evidence, _ in tempered], axis=0)
        cloud, presence = belief.cloud, belief.presence
        latest = np.maximum(latest, presence.as_of) if presence else latest
        ancestors = belief.weights.resample(rng, cloud.count - reserve_of(presence, cloud.count))
        ln_sizes = np.log(cloud.cracks_at(latest).size_mm[ancestors])
        memory_goal = _STAGE_MEMORY_GOAL if partly_applied else _MEMORY_GOAL

        # No reading depends on the cells that lie ahead. They stay out of the move, which makes it
        # cheaper and better mixed, and their scatter is drawn anew.
        cells = 1 + int(np.searchsorted(cloud.model.ln_edges[1:-1], ln_sizes.max() + _HEADROOM))
        rows = len(cloud.model.prior.rows) + cells
        reached = replace(cloud, particles=cloud.particles[:rows], cells=cells)
        log_likelihood = partial(_within_reach, joint_likelihood(self.sources, tempered), latest)
        median_mm = np.exp(np.median(ln_sizes))
        target = Target(reached, log_likelihood, latest, median_mm, ln_sizes.std())
        moved, memory = metropolis(target, ancestors, memory_goal, rng)
        ahead = rng.standard_normal((len(cloud.particles[rows:]), len(ancestors)), dtype=np.float32)
        particles = np.ascontiguousarray(np.vstack([moved, ahead]))
        born = Belief(
            cloud.with_particles(particles), Weights.equal(len(ancestors)), history, memory
        )
        return with_offsets(with_reserve(born, presence, cloud.count, rng), self.sources)


def _within_reach(log_likelihood: LogLikelihood, latest: Floats, cloud: Cloud) -> Floats:
    """A crack that has outgrown the cells in the move is ruled out."""
    total, ln_edges = log_likelihood(cloud), cloud.paths.ln_edges
    if len(ln_edges) < len(cloud.model.ln_edges):
        total[np.log(cloud.cracks_at(latest).size_mm) > ln_edges[-1] - 1e-9] = -np.inf
    return total


def with_offsets(belief: Belief, sources: Mapping[str, Source]) -> Belief:
    """Work out those that are missing, as after a move or after the belief was stored."""
    pieces = [
        evidence
        for evidence in belief.history
        if evidence.conditions is not None and evidence.source not in belief.offsets
    ]
    fits = zip(pieces, fit_in_turn(sources, belief.cloud, pieces), strict=True)
    found = {evidence.source: fit.offsets for evidence, fit in fits if fit.offsets}
    return replace(belief, offsets={**belief.offsets, **found}) if found else belief


def _bearable_power(weights: Weights, log_likelihood: Floats, at_most: float) -> float:
    """The largest power of the likelihood that leaves a stage its share of effective particles."""
    # Births leave uneven weights on purpose. A move at no power would lose the lightest of them.
    share = _STAGE_SHARE if weights.effective_share > _STAGE_SHARE else weights.effective_share / 3
    ln_low, ln_high = -40.0, 0.0
    for _ in range(14):
        ln_middle = (ln_low + ln_high) / 2
        tried = weights.times(at_most * np.exp(ln_middle) * log_likelihood)
        if tried.effective_share >= share:
            ln_low = ln_middle
        else:
            ln_high = ln_middle
    return at_most * float(np.exp(ln_low))
