"""A belief made anew from its history, when part of what it rested on has proved wrong.

Reweighting would not do: the cloud may have lost the very particles that are right.
"""

from collections.abc import Mapping

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.evidence import Source, fit_cloud
from cracktrack.inference.history import History
from cracktrack.inference.presence import first_belief
from cracktrack.inference.resample_move import ResampleMove


def refit(
    belief: Belief, history: History, sources: Mapping[str, Source], rng: np.random.Generator
) -> Belief:
    """From the same prior, and `history` in place of the belief's own."""
    method, cloud = ResampleMove(sources), belief.cloud
    pieces = method.compressed(belief, tuple(each for each in history if len(each.present)), rng)
    belief = first_belief(cloud.model, cloud.count, cloud.origin, rng)
    for evidence in sorted(pieces, key=lambda each: float(each.exposure.sum())):
        if method.needs_move(belief):
            belief = method.move(belief, rng)
        belief, name = method.grow(belief, evidence.exposure, rng), evidence.source
        fit = fit_cloud(sources[name], belief.cloud, evidence, belief.offsets.get(name))
        belief = method.update(belief, evidence, fit, rng)
    return belief
