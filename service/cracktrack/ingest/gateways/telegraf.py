"""Telegraf's JSON. A metric is one record: its tags say whose, and its fields what was read."""

import json
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic import ConfigDict, Field

from cracktrack.ingest import strict_json
from cracktrack.tracking import AssetModel, InvalidInputError
from cracktrack.tracking.load_definitions import Block
from cracktrack.tracking.parsing import implied_source
from cracktrack.tracking.source_definitions import StrainSourceDefinition
from cracktrack.tracking.validation import Document, Name

_OF_ANY = ("cycles", "id")
_OF_A_FRAME = ("frame_force_n", "noise_microstrain", "temperature_c", "baseline")
_SWITCHES = ("found", "baseline")
_LOAD = {f"load_{name}": name for name in Block.model_fields if name != "cycles"}
_PEAK = re.compile(r"peaks_nm_([0-9]+)_[0-9]+")
_EPOCH = datetime.fromtimestamp(0, UTC)
_MOST_SECONDS = 10**11  # the year 5138; as milliseconds, it is 1973


class Metric(Document):
    model_config = ConfigDict(extra="ignore")

    name: str = Field("", description="The source, if it names one and there is no such tag.")
    tags: dict[str, str] = Field({}, description="`asset` and `source` are read.")
    fields: dict[Name, Any]
    timestamp: Any = Field(None, description="Unix time in s, ms, µs or ns; or RFC 3339.")


def metrics_in(text: str) -> list[object]:
    """Of a batch, or of a metric on each line. It raises what `strict_json.loads` does."""
    try:
        documents = [strict_json.loads(text)]
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        documents = [strict_json.loads(line) for line in text.split("\n") if line.strip()]
    metrics: list[object] = []
    for document in documents:
        batch = document.get("metrics") if isinstance(document, Mapping) else document
        metrics += batch if isinstance(batch, list) else [document]
    return metrics


def observation_of(model: AssetModel, metric: Metric) -> dict[str, object]:
    """As the observations route takes it. Fields that mean nothing to the asset are left out."""
    fields = metric.fields
    record = _picked(fields, _OF_ANY) | {"time": _time(metric.timestamp)}
    readings = {name: found for name in model.sources if (found := _reading(model, name, fields))}
    if load := {name: fields[key] for key, name in _LOAD.items() if key in fields}:
        if readings:
            raise InvalidInputError.at("fields", "hold a load and a reading; send them apart")
        return record | {"load": load}
    source = _source(model, metric)
    if source in model.sources and source not in readings:
        expected = "a gauge's name" if _takes_frames(model, source) else "size_mm"
        reason = f"hold no reading for {source!r}, such as {expected}; got {', '.join(fields):.200}"
        raise InvalidInputError.at("fields", reason)
    if len({_takes_frames(model, name) for name in readings}) > 1:
        raise InvalidInputError.at("fields", "hold a frame and a size; send them apart")
    return record | {"source": source} | (readings.get(source) or _reading(model, source, fields))


def _source(model: AssetModel, metric: Metric) -> str:
    if "source" in metric.tags:
        return metric.tags["source"]
    return metric.name if metric.name in model.sources else implied_source(model)


def _takes_frames(model: AssetModel, source: str) -> bool:
    return isinstance(model.definition.sources[source], StrainSourceDefinition)


def _reading(model: AssetModel, name: str, fields: Mapping[str, object]) -> dict[str, object]:
    source = model.definition.sources.get(name)
    if not isinstance(source, StrainSourceDefinition):
        size = _picked(fields, ("size_mm", "found"))
        return size and size | _picked(fields, ("noise_mm",))
    # Telegraf flattens nested JSON, so {"microstrain": {"S01": 1}} becomes microstrain_S01.
    frame: dict[str, Any] = {
        kind: {key[len(kind) + 1 :]: fields[key] for key in fields if key.startswith(f"{kind}_")}
        for kind in ("microstrain", "wavelength_nm")
    }
    if source.fbg:
        frame["wavelength_nm"] |= _in_any_case(fields, source.fbg.gratings)
    else:
        frame["microstrain"] |= _in_any_case(fields, model.gauges)
    for key, value in fields.items():
        if peak := _PEAK.fullmatch(key):
            frame.setdefault("peaks_nm", {}).setdefault(peak[1], []).append(value)
    frame = {kind: values for kind, values in frame.items() if values}
    return frame and frame | _picked(fields, _OF_A_FRAME)


def _in_any_case(fields: Mapping[str, object], names: Iterable[str]) -> dict[str, object]:
    folded = {key.casefold(): key for key in fields}
    keys = {name: name if name in fields else folded.get(name.casefold()) for name in names}
    return {
        name: fields[key] for name, key in keys.items() if key == name or (key and key not in keys)
    }


def _picked(fields: Mapping[str, object], names: Iterable[str]) -> dict[str, object]:
    picked = {name: fields[name] for name in names if name in fields}
    # A register has no booleans.
    return picked | {name: bool(picked[name]) for name in _SWITCHES if picked.get(name) in (0, 1)}


def _time(timestamp: object) -> str | None:
    """The message does not state its unit, but the size of the number leaves no doubt."""
    if timestamp is None or isinstance(timestamp, str):
        return timestamp
    for per_second in (1, 10**3, 10**6, 10**9):
        if isinstance(timestamp, int | float) and 0 <= timestamp < _MOST_SECONDS * per_second:
            microseconds = timestamp * 10**6 // per_second
            return (_EPOCH + timedelta(microseconds=microseconds)).isoformat()
    raise InvalidInputError.at("timestamp", f"should be a Unix time, got {timestamp!r:.40}")
