"""The request bodies in the OpenAPI document. FastAPI cannot see them, as routes read their own."""

from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import models_json_schema

from cracktrack.analysis.methods import SCHEMAS
from cracktrack.api import examples, forms
from cracktrack.api.access.issuing import KeyRequest
from cracktrack.api.problems import Problem
from cracktrack.monitor.posting import MonitoredAsset
from cracktrack.monitor.retracting import RetractionRequest
from cracktrack.tracking import Finding, FleetSummary, LoadChange, Repair, SizeReading, StrainFrame
from cracktrack.tracking.load_records import LoadSeries
from cracktrack.tracking.observations import WavelengthFrame
from cracktrack.tracking.what_if import Scenario

_REFERENCE = "#/components/schemas/{model}"
_RECORDS = (StrainFrame, WavelengthFrame, SizeReading, Finding, Repair, LoadChange, LoadSeries)
_UNSEEN = (
    *_RECORDS,
    KeyRequest,
    MonitoredAsset,
    RetractionRequest,
    Scenario,
    FleetSummary,
    Problem,
    *SCHEMAS.values(),
)
_MEMBER = "FleetAsset"
_IGNORED_FLAG = {"description": "Ignored, so that stored records can be posted as they are read."}


def _body(
    schema: Mapping[str, Any], samples: Mapping[str, Any], others: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    content = {"application/json": {"schema": schema, "examples": samples}, **(others or {})}
    return {"requestBody": {"required": True, "content": content}}


def _schema(model: str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model)}


_RECORD = {"anyOf": [_schema(each.__name__) for each in _RECORDS]}
_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}

ASSET_BODY = _body({"anyOf": [_schema("AssetDefinition"), _schema(_MEMBER)]}, examples.ASSETS)
TEMPLATE_BODY = _body(_schema("AssetDefinition"), examples.TEMPLATES)
HISTORIES_BODY = _body(
    {"type": "array", "items": {"anyOf": [_schema("CrackHistory"), _schema("MonitoredAsset")]}},
    examples.HISTORY_LISTS,
    {
        "text/csv": {"schema": {"type": "string"}, "examples": examples.HISTORY_FILES},
        "application/octet-stream": {"schema": _FILE},
        forms.MEDIA_TYPE: {"schema": _FORM},
    },
)
_FILES = {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}}
_BUNDLE_FORMS = {"application/zip": {"schema": _FILE}, forms.MEDIA_TYPE: {"schema": _FILES}}
BUNDLE_BODY = {"requestBody": {"required": True, "content": _BUNDLE_FORMS}}
OBSERVATIONS_BODY = _body(
    {"anyOf": [_RECORD, {"type": "array", "items": _RECORD}]}, examples.OBSERVATIONS
)
RETRACTION_BODY = _body(_schema("RetractionRequest"), examples.RETRACTIONS)
KEY_BODY = _body(_schema("KeyRequest"), examples.KEYS)
WHAT_IF_BODY = _body(_schema("Scenario"), examples.SCENARIOS)
_BY_METHOD = {method: _schema(schema.__name__) for method, schema in SCHEMAS.items()}
_METHOD = {"propertyName": "method", "mapping": {k: each["$ref"] for k, each in _BY_METHOD.items()}}
ANALYSIS_BODY = _body(
    {"oneOf": list(_BY_METHOD.values()), "discriminator": _METHOD}, examples.ANALYSES
)


def add_schemas(document: dict[str, Any]) -> None:
    """Add those that no response model brings in."""
    _, found = models_json_schema(
        [(model, "validation") for model in _UNSEEN], ref_template=_REFERENCE
    )
    for reading in (StrainFrame, WavelengthFrame, SizeReading, Finding):
        found["$defs"][reading.__name__]["required"].remove("source")  # if the asset has just one
    for record in _RECORDS:
        found["$defs"][record.__name__]["properties"]["flag"] = _IGNORED_FLAG
        found["$defs"][record.__name__]["required"].remove("cycles")  # if it counts by time
    for settings in SCHEMAS.values():
        found["$defs"][settings.__name__]["required"] = ["method"]
    del found["$defs"]["FleetSummary"]["additionalProperties"]  # a reply adds its version's fields
    schemas = document["components"]["schemas"] = found["$defs"] | document["components"]["schemas"]
    schemas[_MEMBER] = schemas["AssetDefinition"] | {
        "title": _MEMBER,
        "description": "An asset of a fleet. Each top-level field replaces the template's.",
        "required": ["fleet"],
    }
