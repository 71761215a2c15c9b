"""From an observation's JSON to a record that fits its asset."""

from collections.abc import Mapping

from cracktrack.inference.sources import StrainSource
from cracktrack.tracking.load_records import LoadChange, LoadRecord, check_load, load_schema
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation, SizeReading, StrainFrame
from cracktrack.tracking.validation import Fault, InvalidInputError, validate

_MOST_FAULTS = 10


def parse_observation(model: AssetModel, document: object) -> Observation:
    """Raise `InvalidInputError` unless the document is a record that this asset can use."""
    if not isinstance(document, Mapping):
        observation: Observation = validate(LoadChange, document)
    elif of_load := load_schema(document):
        observation = validate(of_load, document)
    else:
        name = document.get("source")
        name = implied_source(model) if name is None else name
        schema = _schema_of(model, name)
        observation = validate(schema, {**document, "source": name})
    check_fit(model, observation)
    return observation


def load_observation(document: Mapping[str, object]) -> Observation:
    """Read back a record that `parse_observation` once accepted."""
    if of_load := load_schema(document):
        return validate(of_load, document)
    if "microstrain" in document:
        return validate(StrainFrame, document)
    return validate(SizeReading, document)


def check_fit(model: AssetModel, observation: Observation) -> None:
    start = model.definition.initial.cycles
    if start is not None and observation.cycles < start:
        reason = f"{observation.cycles:.15g} is before the asset's initial.cycles, {start:.15g}"
        raise InvalidInputError.at("cycles", reason)
    if isinstance(observation, LoadRecord):
        check_load(model.loaded, observation)
    elif not isinstance(observation, _schema_of(model, observation.source)):
        raise InvalidInputError.at("source", "takes another kind of reading")
    elif isinstance(observation, StrainFrame):
        _check_gauges(model, observation)


def _check_gauges(model: AssetModel, frame: StrainFrame) -> None:
    unknown = [gauge for gauge in frame.microstrain if gauge not in model.gauges]
    if unknown:
        reason = f"unknown gauge; the bundle has {', '.join(model.gauges)}"
        faults = (Fault(f"microstrain.{gauge}", reason) for gauge in unknown[:_MOST_FAULTS])
        raise InvalidInputError(faults)


def implied_source(model: AssetModel) -> str:
    if len(model.sources) > 1:
        raise InvalidInputError.at("source", f"is required, as the asset has {_listed(model)}")
    return next(iter(model.sources))


def _schema_of(model: AssetModel, name: object) -> type[StrainFrame | SizeReading]:
    if not isinstance(name, str) or name not in model.sources:
        reason = f"unknown source {name!r:.140}; the asset has {_listed(model)}"
        raise InvalidInputError.at("source", reason)
    return StrainFrame if isinstance(model.sources[name], StrainSource) else SizeReading


def _listed(model: AssetModel) -> str:
    return ", ".join(map(repr, model.sources))
