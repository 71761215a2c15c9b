"""Finds a replayed asset among its fleet's histories, where its readings would count twice."""

from collections.abc import Iterable
from typing import NamedTuple

from cracktrack.ingest.fleet_file import Fleet
from cracktrack.tracking import AssetModel, CrackHistory, Observation, SizeReading, size_source_of
from cracktrack.tracking.source_definitions import SizeSourceDefinition, SourceDefinition

_FEWEST_SIZES = 3  # specimens often share their first size, and rounding may make them share two

Curve = frozenset[tuple[float, float]]  # cycles, and a in mm


class OwnHistories(NamedTuple):
    reasons: dict[str, str]  # why each is taken for the asset's own, by name
    doubtful: list[str]  # several that fit the readings equally well, as coarse histories can


def own_histories(
    fleet: Fleet, name: str, model: AssetModel, observations: Iterable[Observation]
) -> OwnHistories:
    read = frozenset(
        _point(each.cycles, each.size_mm, model.definition.sources[each.source])
        for each in observations
        if isinstance(each, SizeReading)
    )
    curves = {history.name: _curve(fleet.template, history) for history in fleet.histories}
    sharing = [each for each, curve in curves.items() if _agree(curve, read)]
    reasons = dict.fromkeys(sharing if len(sharing) == 1 else (), "shares readings with the file")
    reasons |= {each: "has the file's readings" for each, curve in curves.items() if curve == read}
    if name in curves:
        reasons[name] = "has the asset's name"
    return OwnHistories(reasons, [] if reasons.keys() & sharing else sharing)


def _curve(template: AssetModel, history: CrackHistory) -> Curve:
    source = size_source_of(template, history)
    readings = zip(history.cycles, history.size_mm, strict=True)
    return frozenset(_point(cycles, size_mm, source) for cycles, size_mm in readings)


def _point(cycles: float, size_mm: float, source: SourceDefinition) -> tuple[float, float]:
    is_total = isinstance(source, SizeSourceDefinition) and source.measures == "2a"
    return cycles, size_mm / 2 if is_total else size_mm


def _agree(first: Curve, second: Curve) -> bool:
    """Whether one has all of the other's readings, over the cycles that both cover."""
    if len({size_mm for _, size_mm in first & second}) < _FEWEST_SIZES:
        return False
    start, end = max(min(first), min(second))[0], min(max(first), max(second))[0]
    extras = (first - second, second - first)
    return not all(any(start <= cycles <= end for cycles, _ in extra) for extra in extras)
