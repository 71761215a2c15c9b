"""What is believed of the crack as a life begins: at `initial`, at a repair or at a restart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.marginals import Known, Marginal, Onset, Uniform
from cracktrack.inference.prior import ONSET, SIZE, X, Y
from cracktrack.physics.panel import Panel
from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.fleet_prior import FleetPrior
from cracktrack.tracking.observations import Repair, RepairedState
from cracktrack.tracking.outlook import Outlook
from cracktrack.tracking.priors import build_crack_model
from cracktrack.tracking.structures import LoadedStructure
from cracktrack.tracking.uncertain import marginal
from cracktrack.tracking.validation import MAX_CYCLES, Fault, InvalidInputError

_LEAST_PROBABILITY = 1e-9  # size and RUL are given a crack, so one must be possible
_LEAST_STARTS_PER_LIFE = 1e-3
_SMALL = 0.05  # the quantile of the initial size from which a typical life is counted
_RESTART_SHRINKS = 4.0  # how far below the initial sizes a restart looks


@dataclass(frozen=True)
class Lives:
    """Each has a grid of sizes of its own, as K is known on the grid alone."""

    definition: AssetDefinition
    loaded: LoadedStructure
    outlook: Outlook
    fleet_prior: FleetPrior | None
    first: CrackModel  # given that there is a crack

    def begun(self, repair: Repair | None) -> CrackModel:
        """Raise `InvalidInputError` if no such life is possible."""
        crack = self._certain(repair)
        field, probability = "initial", self.definition.initial.crack_probability
        if repair and repair.repair.crack_probability is not None:
            field, probability = "repair", repair.repair.crack_probability
        if probability == 1:
            return crack
        return _with(crack, {ONSET: _onset(field, self.definition, crack, probability)})

    def restarted(self, repair: Repair | None, *, regrid: bool = True) -> CrackModel:
        """With a crack for certain and its size unknown. Old states kept their grid."""
        crack = self._certain(repair)
        smallest_mm, largest_mm = np.exp(crack.ln_edges[[0, -1]]).tolist()
        sizes = Uniform(smallest_mm / _RESTART_SHRINKS, largest_mm)
        if regrid:
            lowest = Known(max(sizes.low, crack.structure.valid_mm[0]))
            crack = self._regridded({**crack.prior.marginals, SIZE: lowest})
        return _with(crack, {SIZE: sizes})

    def _certain(self, repair: Repair | None) -> CrackModel:
        if not (placed := _placed(self.first, repair.repair) if repair else {}):
            return self.first
        marginals = {**self.first.prior.marginals, **placed}
        try:
            self.outlook.refuse_failed_start(marginals[SIZE])
            return self._regridded(marginals)
        except InvalidInputError as error:
            faults = (Fault("repair.size_mm", fault.reason) for fault in error.faults)
            raise InvalidInputError(faults) from None

    def _regridded(self, marginals: dict[str, Marginal]) -> CrackModel:
        crack = gridded(self.definition, self.loaded, self.outlook, self.fleet_prior, marginals)
        return replace(crack, exposure=self.first.exposure)  # the clock runs on through all lives


def gridded(
    definition: AssetDefinition,
    loaded: LoadedStructure,
    outlook: Outlook,
    fleet_prior: FleetPrior | None,
    marginals: dict[str, Marginal],
) -> CrackModel:
    """On a grid from these initial sizes to their failure."""
    peak = loaded.cyclic_load(definition.load).peak
    failure_mm = outlook.largest_failure_mm(loaded, peak, marginals)
    return build_crack_model(definition, loaded, marginals, failure_mm, fleet_prior)


def with_initiation(definition: AssetDefinition, crack: CrackModel) -> AssetDefinition:
    """With the default of `initial.initiation_cycles` filled in, where it is used."""
    initial = definition.initial
    if initial.crack_probability == 1:
        return definition
    onset = _onset("initial", definition, crack, initial.crack_probability)
    initial = initial.model_copy(update={"initiation_cycles": onset.mean_cycles})
    return definition.model_copy(update={"initial": initial})


def _with(crack: CrackModel, changes: Mapping[str, Marginal]) -> CrackModel:
    marginals = {**crack.prior.marginals, **changes}
    return replace(crack, prior=replace(crack.prior, marginals=marginals))


def _placed(crack: CrackModel, repaired: RepairedState) -> dict[str, Marginal]:
    ranges = {SIZE: crack.structure.valid_mm}
    if isinstance(panel := crack.structure, Panel):
        ranges |= {X: panel.x_range_mm, Y: panel.y_range_mm}
    placed = {}
    for name, value in ((SIZE, repaired.size_mm), (X, repaired.x_mm), (Y, repaired.y_mm)):
        if value is not None and name not in ranges:
            raise InvalidInputError.at(f"repair.{name}", "only a surrogate structure has positions")
        if value is not None:
            placed[name] = marginal(f"repair.{name}", value, *ranges[name])
    return placed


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
