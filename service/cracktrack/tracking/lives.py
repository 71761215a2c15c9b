"""What is believed of the crack as a life begins: at `initial`, or at a repair."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.marginals import Marginal, Onset
from cracktrack.inference.prior import ONSET, SIZE, X, Y
from cracktrack.physics.panel import Panel
from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.observations import Repair, RepairedState
from cracktrack.tracking.uncertain import marginal
from cracktrack.tracking.validation import MAX_CYCLES, InvalidInputError

_LEAST_PROBABILITY = 1e-9  # size and RUL are given a crack, so one must be possible
_LEAST_STARTS_PER_LIFE = 1e-3
_SMALL = 0.05  # the quantile of the initial size from which a typical life is counted


def crack_of_life(
    definition: AssetDefinition, crack: CrackModel, repair: Repair | None
) -> CrackModel:
    """Raise `InvalidInputError` if no such life is possible."""
    field, probability = "initial", definition.initial.crack_probability
    changes = _placed(crack, repair.repair) if repair else {}
    if repair and repair.repair.crack_probability is not None:
        field, probability = "repair", repair.repair.crack_probability
    if probability < 1:
        changes[ONSET] = _onset(field, definition, crack, probability)
    return with_marginals(crack, changes)


def with_initiation(definition: AssetDefinition, crack: CrackModel) -> AssetDefinition:
    """With the default of `initial.initiation_cycles` filled in, where it is used."""
    initial = definition.initial
    if initial.crack_probability == 1:
        return definition
    onset = _onset("initial", definition, crack, initial.crack_probability)
    initial = initial.model_copy(update={"initiation_cycles": onset.mean_cycles})
    return definition.model_copy(update={"initial": initial})


def with_marginals(crack: CrackModel, changes: Mapping[str, Marginal | None]) -> CrackModel:
    """None removes a quantity."""
    merged = {**crack.prior.marginals, **changes}
    marginals = {name: each for name, each in merged.items() if each is not None}
    return replace(crack, prior=replace(crack.prior, marginals=marginals)) if changes else crack


def _placed(crack: CrackModel, repaired: RepairedState) -> dict[str, Marginal]:
    ranges = {SIZE: (crack.structure.valid_mm[0], _largest_mm(crack))}
    if isinstance(panel := crack.structure, Panel):
        ranges |= {X: panel.x_range_mm, Y: panel.y_range_mm}
    placed = {}
    for name, value in ((SIZE, repaired.size_mm), (X, repaired.x_mm), (Y, repaired.y_mm)):
        if value is not None and name not in ranges:
            raise InvalidInputError.at(f"repair.{name}", "only a surrogate structure has positions")
        if value is not None:
            placed[name] = marginal(f"repair.{name}", value, *ranges[name])
    return placed


def _largest_mm(crack: CrackModel) -> float:
    return min(crack.structure.valid_mm[1], math.exp(crack.ln_edges[-1]))


def _onset(field: str, definition: AssetDefinition, crack: CrackModel, probability: float) -> Onset:
    """By default a crack is as likely to start within one typical life as to be there at first."""
    if definition.filter.method == "sir":
        reason = "should be 1 with the filter 'sir', which assumes that there is a crack"
        raise InvalidInputError.at(f"{field}.crack_probability", reason)
    life_cycles = _typical_life_cycles(crack)
    starts_per_life = max(-math.log1p(-probability), _LEAST_STARTS_PER_LIFE)
    by_default = min(max(float(f"{life_cycles / starts_per_life:.2g}"), 1.0), MAX_CYCLES)
    mean_cycles = definition.initial.initiation_cycles or by_default
    return Onset(max(probability, _LEAST_PROBABILITY), mean_cycles, life_cycles)


def _typical_life_cycles(crack: CrackModel) -> float:
    """Of a small crack with median properties, until it is past its failure."""
    prior = crack.prior
    particle = np.zeros((len(prior.rows) + prior.scatter_cells, 1))
    for name, row in prior.rows.items():
        value = prior.marginals[name].quantile(_SMALL if name == SIZE else 0.5)
        particle[row] = prior.marginals[name].coordinate(np.array(value))
    paths = Cloud(crack, particle, crack.exposure.zero()).paths
    return min(max(float(paths.entry_cycles[-1, 0]), 1.0), MAX_CYCLES)
