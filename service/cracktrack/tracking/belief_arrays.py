"""A belief as JSON and plain arrays, and back."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracktrack.inference.belief import Belief, Presence
from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.evidence import Evidence
from cracktrack.inference.offsets import CONDITIONS, conditions_of
from cracktrack.inference.strain import StrainSource
from cracktrack.inference.weights import Weights
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Repair

Arrays = Mapping[str, NDArray[Any]]

_EVIDENCE_ARRAYS = ("exposure", "value", "precision", "model_variance")


def dump_belief(belief: Belief) -> tuple[dict[str, object], dict[str, NDArray[Any]]]:
    """Its part of the header, and its arrays."""
    cloud, presence, history = belief.cloud, belief.presence, belief.history
    header: dict[str, object] = {
        "rows": list(cloud.model.prior.rows),
        "ln_edges": cloud.model.ln_edges.tolist(),
        "origin": cloud.origin.tolist(),
        "history": [_dump_piece(each) for each in history],
        "memory": belief.memory,
        "presence": presence and (presence.log_odds, presence.as_of.tolist()),
    }
    evidence = [getattr(each, name).ravel() for each in history for name in _EVIDENCE_ARRAYS]
    conditions = [each.conditions.ravel() for each in history if each.conditions is not None]
    return header, {
        "particles": cloud.particles,
        "log_weights": belief.weights.log,
        "history": np.concatenate([np.empty(0), *evidence]),
        "conditions": np.concatenate([np.empty(0), *conditions]),
    }


def load_belief(
    model: AssetModel, repair: Repair | None, header: Mapping[str, Any], arrays: Arrays
) -> Belief:
    crack = model.lives.begun(repair)
    if header["last_restart"]:
        crack = model.lives.restarted(repair, regrid=not _has_grid(header, crack))
    particles, log_weights = arrays["particles"], arrays["log_weights"]
    shape = len(crack.prior.rows) + crack.prior.scatter_cells, model.definition.filter.particles
    if (
        header["rows"] != list(crack.prior.rows)
        or (particles.shape, log_weights.shape) != (shape, shape[1:])
        or not _has_grid(header, crack)
    ):
        raise ValueError("its particles are laid out for another asset")

    cloud = Cloud(crack, particles, np.array(header["origin"]))
    presence = header["presence"] and Presence(
        header["presence"][0], np.array(header["presence"][1])
    )
    history = tuple(_load_history(model, header, arrays))
    return Belief(cloud, Weights(log_weights), history, header["memory"], presence)


def _has_grid(header: Mapping[str, Any], crack: CrackModel) -> bool:
    stored = header["ln_edges"]
    return len(stored) == len(crack.ln_edges) and np.allclose(stored, crack.ln_edges)


def _load_history(
    model: AssetModel, header: Mapping[str, Any], arrays: Arrays
) -> Iterator[Evidence]:
    rest, other_conditions = arrays["history"], arrays.get("conditions")
    for source, readings, misfit, is_stated, carry, earlier in header["history"]:
        channels = model.likelihoods[source].channels
        exposure, value, precision, variance, rest = _split(
            rest, len(header["origin"]), channels, channels**2, channels
        )
        gaussian = value, precision.reshape(channels, channels), variance
        earlier = earlier and np.array(earlier)
        piece = Evidence(source, exposure, *gaussian, readings, misfit, is_stated, carry, earlier)
        if not isinstance(model.likelihoods[source], StrainSource):
            yield piece
        elif other_conditions is None:  # before format 3
            yield replace(piece, conditions=(1 - carry) * conditions_of(1.0, None, 0 * value))
        else:
            conditions, other_conditions = _split(other_conditions, CONDITIONS * channels)
            yield replace(piece, conditions=conditions.reshape(CONDITIONS, channels))


def _split(values: NDArray[Any], *sizes: int) -> list[NDArray[Any]]:
    """Parts of these sizes, and the rest. `np.split` takes ten times as long."""
    return [values[start:stop] for start, stop in pairwise([0, *accumulate(sizes), len(values)])]


def _dump_piece(evidence: Evidence) -> tuple[object, ...]:
    earlier = None if evidence.earlier_exposure is None else evidence.earlier_exposure.tolist()
    names = ("source", "readings", "misfit", "noise_is_stated", "carry")
    return *(getattr(evidence, name) for name in names), earlier
