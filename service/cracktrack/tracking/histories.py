"""Crack histories: what a fleet learns from, as users write it."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from cracktrack.physics.arrays import Mask
from cracktrack.tracking.load_definitions import Load
from cracktrack.tracking.load_records import LoadChange
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.quantities import NoiseMm
from cracktrack.tracking.records import integer_as_text
from cracktrack.tracking.source_definitions import SizeSourceDefinition
from cracktrack.tracking.validation import Cycles, Document, InvalidInputError, Name, Number

_EACH_READING = ("cycles", "size_mm", "noise_mm")
_NEGLIGIBLE_CORRELATION = 0.2
_FEWEST_THINNED = 12

Source = Annotated[
    Annotated[Name, Tag("named")] | Annotated[SizeSourceDefinition, Tag("defined")],
    Discriminator(lambda value: "named" if isinstance(value, str) else "defined"),
]


class CrackHistory(Document):
    """One crack's sizes against cycles. It may stop before failure, or run past it."""

    name: Annotated[Name, BeforeValidator(integer_as_text)]
    cycles: tuple[Cycles, ...]
    size_mm: tuple[Annotated[Number, Field(ge=0, le=1e6)], ...] = Field(
        description="In the source's own measure, a or 2a."
    )
    load: Load | None = Field(None, description="The default is the template's.")
    load_changes: tuple[LoadChange, ...] = ()
    stress_factor: Number | None = Field(
        None, ge=0.1, le=10, description="On its loads. The default is the template's median."
    )
    source: Source | None = Field(
        None, description="One of the template's, by name, or a crack_size source of its own."
    )
    noise_mm: tuple[NoiseMm, ...] | None = Field(
        None, description="The sd of each reading, or one for all, in place of the source's."
    )
    x_mm: Number | None = Field(None, description="The crack's first center; surrogates only.")
    y_mm: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_noise_serves_all(cls, document: object) -> object:
        match document:
            case {"noise_mm": int() | float() as noise_mm, "cycles": [*cycles], **rest}:
                return {**rest, "cycles": cycles, "noise_mm": [noise_mm] * len(cycles)}
        return document

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        for name in _EACH_READING:
            if (values := getattr(self, name)) is not None and len(values) != len(self.cycles):
                raise ValueError(f"cycles has {len(self.cycles)} values, but {name} {len(values)}")
        if len(set(self.cycles)) < 2:
            raise ValueError("needs readings at two different cycle counts or more")
        loads = {change.key: change.load for change in self.load_changes}
        if clash := [each for each in self.load_changes if each.load != loads[each.key]]:
            raise ValueError(
                f"load_changes has two different loads at {clash[0].cycles:.15g} cycles"
            )
        return self


def in_order(history: CrackHistory) -> CrackHistory:
    """The same history, whatever the order in which it was written."""
    order = np.lexsort((history.size_mm, history.cycles))
    update: dict[str, object] = {
        name: tuple(values[at] for at in order)
        for name in _EACH_READING
        if (values := getattr(history, name)) is not None
    }
    update["load_changes"] = tuple(sorted(history.load_changes, key=lambda change: change.key))
    return history.model_copy(update=update)


def nearly_independent(count: int, correlation: float) -> Mask:
    """An even choice of readings whose errors are AR(1); learning would take those for scatter."""
    stride = math.log(_NEGLIGIBLE_CORRELATION) / math.log(correlation) if correlation else 1.0
    chosen = min(count, max(_FEWEST_THINNED, int(count / stride)))
    return np.isin(np.arange(count), np.linspace(0, count - 1, chosen).round())


def size_source_of(template: AssetModel, history: CrackHistory) -> SizeSourceDefinition:
    """The history's own source, the one it names, or the template's only crack-size source."""
    if isinstance(history.source, SizeSourceDefinition):
        return history.source
    sources = {
        name: source
        for name, source in template.definition.sources.items()
        if isinstance(source, SizeSourceDefinition)
    }
    if history.source in sources:
        return sources[history.source]
    if history.source is None and len(sources) == 1:
        return next(iter(sources.values()))
    if history.source is None and history.noise_mm and not sources:
        return SizeSourceDefinition(kind="crack_size", noise_mm=float(np.median(history.noise_mm)))
    choice = f"name one of {', '.join(map(repr, sources))}" if sources else "the template has none"
    raise InvalidInputError.at(
        "source",
        f"needs a crack-size source: {choice}, or give one such as "
        '{"kind": "crack_size", "noise_mm": 0.5}',
    )
