"""When a history really failed, by the template's criteria."""

import math
from dataclasses import dataclass

import numpy as np

from cracktrack.inference.cloud import CRITICAL_K
from cracktrack.inference.marginals import Marginal
from cracktrack.inference.prior import M, X, Y
from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks
from cracktrack.tracking import AssetModel, CrackHistory, size_source_of
from cracktrack.tracking.load_definitions import Load
from cracktrack.tracking.uncertain import marginal

_SMALLEST_MM = 1e-3
_SIZES = 512  # on which the critical size is sought
_ROUNDING = 1e-9  # relative; a last reading that is the failure size has reached it


class UnscorableError(Exception):
    """A history with no life to forecast. The message goes on from its name."""


@dataclass(frozen=True)
class Life:
    """On the history's own counter."""

    start_cycles: float
    end_cycles: float

    @property
    def cycles(self) -> float:
        return self.end_cycles - self.start_cycles

    def share_at(self, cycles: Floats) -> Floats:
        return (cycles - self.start_cycles) / self.cycles


def true_life(template: AssetModel, history: CrackHistory) -> Life:
    """It ends where the history passes its failure size for good: an outlier does not end it."""
    changes = [each for each in history.load_changes if each.cycles <= history.cycles[-1]]
    loads = [history.load or template.definition.load, *(each.load for each in changes)]
    limit_of = {load: _failure_reading_mm(template, history, load) for load in set(loads)}
    changed_at = np.array([each.cycles for each in changes], dtype=float)

    cycles = np.union1d(history.cycles, changed_at[changed_at > history.cycles[0]])
    in_force = np.searchsorted(changed_at, cycles, side="right")
    limits_mm = np.array([limit_of[load] for load in loads])[in_force]
    sizes_mm = sizes_at(history, cycles)
    held = np.flatnonzero(sizes_mm < limits_mm * (1 - _ROUNDING))
    if len(held) == 0:
        raise UnscorableError(f"starts at or past its failure size, {limits_mm[0]:.6g} mm")
    if (last := held[-1]) == len(cycles) - 1:
        reached = f"stops at {sizes_mm[-1]:.6g} mm"
        raise UnscorableError(f"{reached}, before its failure size, {limits_mm[-1]:.6g} mm")

    # If the crack does not reach this limit before the load changes, the change breaks it.
    span = slice(last, last + 2)
    end = np.interp(_straightened(limits_mm[last]), _straightened(sizes_mm[span]), cycles[span])
    end = end if sizes_mm[last + 1] > limits_mm[last] else cycles[last + 1]
    return Life(_start_cycles(template, history), float(end))


def sizes_at(history: CrackHistory, cycles: Floats) -> Floats:
    """Between readings, in the source's measure. Readings at one count are averaged."""
    read_at, which = np.unique(history.cycles, return_inverse=True)
    means_mm = np.bincount(which, history.size_mm) / np.bincount(which)
    return np.asarray(np.interp(cycles, read_at, _straightened(means_mm)) ** -2.0)


def _start_cycles(template: AssetModel, history: CrackHistory) -> float:
    start = template.definition.initial.cycles
    if start is not None and history.cycles[0] < start:
        raise UnscorableError(f"starts before the template's initial.cycles, {start:,.15g}")
    return history.cycles[0] if start is None else start


def _straightened(size_mm: Floats) -> Floats:
    """−1/√a, which is linear in cycles for m = 3. A line in a would put failure too early."""
    return -1 / np.sqrt(np.maximum(size_mm, _SMALLEST_MM))


def _failure_reading_mm(template: AssetModel, history: CrackHistory, load: Load) -> float:
    """What the history's source would read at failure. Uncertain values count at their medians."""
    outlook, source = template.outlook, size_source_of(template, history)
    size_mm = min(template.loaded.structure.valid_mm[1], _median(outlook.failure_size_mm))
    critical_k = template.crack.prior.marginals.get(CRITICAL_K)
    if (toughness := min(_median(outlook.toughness_mpa_sqrt_m), _median(critical_k))) < math.inf:
        k_at_unit_load = toughness / template.loaded.cyclic_load(load).highest
        size_mm = _critical_size_mm(template, history, k_at_unit_load, size_mm)
    bias_mm = _median(marginal("bias_mm", source.bias_mm, -1e4, 1e4))
    return (2 if source.measures == "2a" else 1) * size_mm + bias_mm


def _critical_size_mm(
    template: AssetModel, history: CrackHistory, k_at_unit_load: float, largest_mm: float
) -> float:
    """The first size from the history's start on at which a tip reaches K, else `largest_mm`."""
    structure, prior = template.loaded.structure, template.crack.prior.marginals
    first_mm = history.size_mm[0] / (2 if size_source_of(template, history).measures == "2a" else 1)
    first_mm = min(max(first_mm, structure.valid_mm[0]), 0.99 * largest_mm)
    x_mm = _median(prior[X]) if history.x_mm is None else history.x_mm
    y_mm = _median(prior[Y]) if history.y_mm is None else history.y_mm
    start = Cracks(np.array([x_mm]), np.array([y_mm]), np.array([first_mm]))
    ln_sizes = np.linspace(math.log(first_mm), math.log(largest_mm), _SIZES)
    profile = structure.profile(ln_sizes, start, np.array([_median(prior[M])]))
    ln_k, ln_critical = profile.ln_k_worst_tip[:, 0], math.log(k_at_unit_load)
    if ln_k.max() < ln_critical:
        return largest_mm
    past = int(np.argmax(ln_k >= ln_critical))
    span = slice(max(past - 1, 0), past + 1)
    return math.exp(np.interp(ln_critical, ln_k[span], ln_sizes[span]))


def _median(uncertain: Marginal | None) -> float:
    return math.inf if uncertain is None else uncertain.quantile(0.5)
