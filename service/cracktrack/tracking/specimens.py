"""From a history's JSON to a specimen to learn from, refusing what cannot be a growing crack."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cracktrack.inference.fleet.specimen import LoadSteps, Specimen
from cracktrack.inference.prior import SIZE, X, Y
from cracktrack.inference.spikes import shrinks, spikes
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.physics.loads import Levels
from cracktrack.physics.panel import Panel
from cracktrack.tracking.absurdity import is_absurd_load
from cracktrack.tracking.histories import CrackHistory, in_order, nearly_independent, size_source_of
from cracktrack.tracking.load_definitions import Load
from cracktrack.tracking.model import AssetModel, size_multiple
from cracktrack.tracking.priors import size_source_marginals
from cracktrack.tracking.validation import Fault, InvalidInputError, validate

_MOST_FAULTS = 10
_MOST_SPIKES = 0.25  # of the readings
_FAR_TOO_SMALL = 20.0  # times below the template's smallest crack


class Prepared(NamedTuple):
    specimen: Specimen
    set_aside_cycles: Floats  # of spikes, and of readings beyond the structure's range


def parse_histories(template: AssetModel, document: object) -> tuple[CrackHistory, ...]:
    """Raise `InvalidInputError` unless this is a list of histories that fit the template."""
    if not isinstance(document, list | tuple) or not document:
        shape = '[{"name": ..., "cycles": [...], "size_mm": [...]}]'
        raise InvalidInputError.at("", f"expected a list of one history or more, {shape}")
    histories: dict[str, CrackHistory] = {}
    faults: list[Fault] = []
    for index, item in enumerate(document):
        try:
            history = in_order(validate(CrackHistory, item))
            if histories.setdefault(history.name, history) is not history:
                raise InvalidInputError.at("name", f"{history.name!r} is used twice")
            prepare(template, history)
        except InvalidInputError as error:
            faults += error.within(str(index)).faults
    if faults:
        raise InvalidInputError(faults[:_MOST_FAULTS])
    return tuple(histories.values())


def prepare(template: AssetModel, history: CrackHistory) -> Prepared:
    """The history must be in order."""
    source = size_source_of(template, history)
    multiple = size_multiple("source", source, template.definition)
    noise, bias = size_source_marginals("source", source)
    cycles = np.array(history.cycles)
    whole = Specimen(
        cycles,
        (np.array(history.size_mm) - bias.quantile(0.5)) / multiple,
        np.broadcast_to(history.noise_mm or noise.quantile(0.5), cycles.shape) / multiple,
        bias.moments[1] / multiple,
        _load_steps(template, history, cycles[0], cycles[-1]),
        *_position_mm(template, history),
    )
    most_spikes = max(int(_MOST_SPIKES * len(cycles)), 1 if len(cycles) > 2 else 0)
    kept = ~spikes(whole, most_spikes + 1)
    if (~kept).sum() > most_spikes or shrinks(whole.only(kept)):
        reason = (
            "falls by far more than its noise, which a crack cannot do; check the order, "
            "and give each specimen and each repair a history of its own"
        )
        raise InvalidInputError.at("size_mm", reason)
    kept &= _in_range(template, whole)
    if len(np.unique(cycles[kept])) < 2:
        raise InvalidInputError.at("size_mm", _out_of_range(template, whole))
    loads = _load_steps(template, history, cycles[kept][0], cycles[kept][-1])
    thinned = whole.only(kept).only(nearly_independent(int(kept.sum()), source.noise_correlation))
    return Prepared(replace(thinned, loads=loads), cycles[~kept])


def _in_range(template: AssetModel, specimen: Specimen) -> Mask:
    structure, size_mm = template.loaded.structure, specimen.size_mm
    smallest_mm = template.crack.prior.marginals[SIZE].quantile(0.005)
    if size_mm.max() < max(smallest_mm / _FAR_TOO_SMALL, specimen.noise_mm.min()):
        reason = (
            f"never exceeds {size_mm.max():.3g} mm, which is below its noise or far below the "
            "template's initial size; is it in mm?"
        )
        raise InvalidInputError.at("size_mm", reason)
    above_least = size_mm + 3 * specimen.noise_mm >= structure.valid_mm[0]
    return above_least & (size_mm <= structure.largest_mm)


def _out_of_range(template: AssetModel, specimen: Specimen) -> str:
    low_mm, high_mm = template.loaded.structure.valid_mm
    return (
        f"needs two readings in the structure's range, a from {low_mm:.4g} to {high_mm:.4g} mm; "
        f"got {specimen.size_mm.min():.4g} to {specimen.size_mm.max():.4g} mm"
    )


def _load_steps(
    template: AssetModel, history: CrackHistory, first_cycles: float, last_cycles: float
) -> LoadSteps:
    steps: dict[float, tuple[str, Load]] = {
        first_cycles: ("", history.load or template.definition.load)
    }
    for index, change in enumerate(history.load_changes):
        if change.cycles < last_cycles:
            steps[max(change.cycles, first_cycles)] = f"load_changes.{index}", change.load
    mixes = [_levels(template, *step) for step in steps.values()]
    from_cycles = np.repeat(list(steps), [len(mix.peaks) for mix in mixes])
    levels = Levels(*np.hstack(mixes))
    factor = history.stress_factor or template.typical_stress_factor
    ln_range = np.log(levels.ranges) + math.log(factor)
    return LoadSteps(from_cycles, ln_range, levels.ratios, levels.counts)


def _levels(template: AssetModel, field: str, load: Load) -> Levels:
    try:
        cyclic = template.loaded.cyclic_load(load)
        if is_absurd_load(template, cyclic):
            reason = "is out of all proportion to the template's load; check its unit"
            name = "blocks" if load.blocks else load.level_field
            raise InvalidInputError.at(f"load.{name}", reason)
    except InvalidInputError as error:
        raise error.within(field) from None
    return cyclic.levels


def _position_mm(template: AssetModel, history: CrackHistory) -> tuple[float, float]:
    """The middle of the template's prior, unless the history says."""
    structure, marginals = template.loaded.structure, template.crack.prior.marginals
    position = {name: marginals[name].quantile(0.5) for name in (X, Y)}
    for name in (X, Y):
        if (value_mm := getattr(history, name)) is None:
            continue
        if not isinstance(structure, Panel):
            raise InvalidInputError.at(name, "only a surrogate structure has positions")
        low_mm, high_mm = structure.x_range_mm if name == X else structure.y_range_mm
        if not low_mm <= value_mm <= high_mm:
            reason = f"should be from {low_mm:g} to {high_mm:g}, got {value_mm:g}"
            raise InvalidInputError.at(name, reason)
        position[name] = value_mm
    return position[X], position[Y]
