"""From an observation's JSON to a record that fits its asset."""

from collections.abc import Mapping

from cracktrack.inference.strain import StrainSource
from cracktrack.tracking.counting import counted
from cracktrack.tracking.load_records import LoadChange, LoadRecord, check_load, load_schema
from cracktrack.tracking.model import AssetModel, check_gauges
from cracktrack.tracking.observations import (
    Finding,
    Frame,
    Observation,
    Repair,
    SizeReading,
    StrainFrame,
    WavelengthFrame,
)
from cracktrack.tracking.validation import InvalidInputError, validate
from cracktrack.tracking.wavelengths import check_wavelengths


def parse_observation(model: AssetModel, document: object) -> Observation:
    """Raise `InvalidInputError` unless the document is a record that this asset can use."""
    if not isinstance(document, Mapping):
        return validate(LoadChange, document)
    document = counted(model.definition, document)
    if of_load := load_schema(document):
        observation: Observation = validate(of_load, document)
    elif "repair" in document:
        observation = validate(Repair, document)
    else:
        name = document.get("source")
        observation = _reading(model, implied_source(model) if name is None else name, document)
    check_fit(model, observation)
    return observation


def load_observation(document: Mapping[str, object]) -> Observation:
    """Read back a record that `parse_observation` once accepted."""
    if of_load := load_schema(document):
        return validate(of_load, document)
    if "microstrain" in document:
        return validate(StrainFrame, document)
    if _has_wavelengths(document):
        return validate(WavelengthFrame, document)
    if "repair" in document:
        return validate(Repair, document)
    if "found" in document:
        return validate(Finding, document)
    return validate(SizeReading, document)


def check_fit(model: AssetModel, observation: Observation) -> None:
    start = model.definition.initial.cycles
    is_baseline = isinstance(observation, Frame) and observation.baseline
    if start is not None and observation.cycles < start and not is_baseline:
        reason = f"{observation.cycles:.15g} is before the asset's initial.cycles, {start:.15g}"
        raise InvalidInputError.at("cycles", reason)
    if isinstance(observation, LoadRecord):
        check_load(model.loaded, observation)
    elif isinstance(observation, Repair):
        model.lives.begun(observation)
    elif isinstance(observation, Finding):
        _check_inspects(model, observation.source)
    elif isinstance(observation, Frame) != (_schema_of(model, observation.source) is StrainFrame):
        raise InvalidInputError.at("source", "takes another kind of reading")
    elif isinstance(observation, StrainFrame):
        check_gauges("microstrain", observation.microstrain, model.gauges)
    elif isinstance(observation, WavelengthFrame):
        check_wavelengths(model, observation)


def _reading(model: AssetModel, name: object, document: Mapping[str, object]) -> Observation:
    schema, fields = _schema_of(model, name), {**document, "source": name}
    if "found" in fields:
        _check_inspects(model, name)
        if fields.get("size_mm") is None:
            return validate(Finding, {key: fields[key] for key in fields if key != "size_mm"})
        if fields.pop("found") is not True:
            raise InvalidInputError.at("found", "should be true or left out, as there is a size_mm")
    if name in model.detectors and fields.get("size_mm") in (None, 0):
        reason = 'should be above 0; where an inspection found nothing, send "found": false'
        raise InvalidInputError.at("size_mm", reason)
    if schema is StrainFrame and _has_wavelengths(fields):
        if "microstrain" in fields:
            raise InvalidInputError.at(
                "microstrain", "should be left out, as there are wavelengths"
            )
        return validate(WavelengthFrame, fields)
    return validate(schema, fields)


def _check_inspects(model: AssetModel, name: object) -> None:
    if name not in model.detectors:
        raise InvalidInputError.at("found", "needs a source of kind 'inspection'")


def _has_wavelengths(document: Mapping[str, object]) -> bool:
    return "wavelength_nm" in document or "peaks_nm" in document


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
