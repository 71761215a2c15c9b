"""What may stand in a URL."""

import re
from typing import Annotated, Any, Literal

from fastapi import Path
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, FiniteFloat

from cracktrack.monitor.naming import Kind
from cracktrack.tracking.details import QUANTILES
from cracktrack.tracking.results import Status
from cracktrack.tracking.validation import Name

_ID_PATTERN = r"^[A-Za-z0-9_][A-Za-z0-9_.:-]{0,127}$"
_ID_RULE = "1 to 128 ASCII letters, digits and '_', with '.', ':' and '-' too after the first"
_VERSION_PATTERN = r"^(latest|[1-9][0-9]{0,17})$"
_VERSION_RULE = "a version's number, or 'latest'"
_HASH_PATTERN = r"^[0-9a-f]{64}$"
_HASH_RULE = "64 hexadecimal digits in lower case"


def _matching(pattern: str, rule: str) -> AfterValidator:
    def checked(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"should be {rule}")
        return text

    return AfterValidator(checked)


def _in_path(name: str, pattern: str, rule: str, example: str) -> Any:
    return Path(
        alias=name,
        description=f"{rule[0].upper()}{rule[1:]}.",
        json_schema_extra={"pattern": pattern},
        openapi_examples={example: {"value": example}},
    )


def number_of(version: str) -> int | None:
    return None if version == "latest" else int(version)


def _split_at_commas(values: list[object]) -> list[object]:
    return [part for each in values for part in (each.split(",") if type(each) is str else [each])]


_Id = Annotated[str, _matching(_ID_PATTERN, _ID_RULE)]
_Version = Annotated[str, _matching(_VERSION_PATTERN, _VERSION_RULE)]
_Hash = Annotated[str, _matching(_HASH_PATTERN, _HASH_RULE)]

Id = Annotated[_Id, Field(json_schema_extra={"pattern": _ID_PATTERN})]
AssetId = Annotated[_Id, _in_path("id", _ID_PATTERN, _ID_RULE, "p1")]
FleetName = Annotated[_Id, _in_path("name", _ID_PATTERN, _ID_RULE, "plates")]
BundleName = Annotated[_Id, _in_path("name", _ID_PATTERN, _ID_RULE, "reference-panel")]
KeyName = Annotated[_Id, _in_path("name", _ID_PATTERN, _ID_RULE, "gateway-1")]
VersionName = Annotated[_Version, _in_path("version", _VERSION_PATTERN, _VERSION_RULE, "latest")]
PriorHash = Annotated[_Hash, _in_path("sha256", _HASH_PATTERN, _HASH_RULE, "0" * 64)]
HistoryName = Annotated[Name, Path(openapi_examples={"A1": {"value": "A1"}})]
Numbers = Annotated[list[FiniteFloat], BeforeValidator(_split_at_commas)]
Seconds = Annotated[FiniteFloat, Field(ge=0)]


class Parameters(BaseModel):
    """A misspelled filter must not pass for no filter, so unknown names are refused."""

    model_config = ConfigDict(extra="forbid")


class Replacing(Parameters):
    replace: bool = Field(False, description="Keep the observations, and recompute.")


class Relearning(Parameters):
    replace: bool = Field(False, description="Keep the histories, and learn a new version.")


class Renaming(Parameters):
    replace: bool = Field(False, description="Give the name to this bundle. Assets keep theirs.")


class Uploading(Parameters):
    replace: bool = Field(False, description="Replace stored histories of the same names.")
    filename: Name | None = Field(
        None, description="Its stem names a lone history that has no name; by default `upload`."
    )
    wait: Seconds | None = Field(
        None, description="Seconds to wait for monitored assets. Learning is always waited for."
    )


class OfVersion(Parameters):
    version: _Version = Field("latest", json_schema_extra={"pattern": _VERSION_PATTERN})


class Budgeted(Parameters):
    wait: Seconds | None = Field(None, description="Seconds, in place of the latency budget.")


class Waiting(Parameters):
    wait: Seconds = Field(0, description="Seconds to wait for what is pending.")


class DiagnosisQuery(Waiting):
    quantiles: Numbers = Field(list(QUANTILES), description="Repeated, or between commas.")


class RulQuery(DiagnosisQuery):
    at_cycles: Numbers = Field([], description="Counts to forecast at; by default, up to failure.")


class DecisionQuery(Waiting):
    risk: FiniteFloat | None = Field(
        None, description="The probability of failure to accept before the next inspection."
    )
    within_cycles: Numbers = Field([], description="Spans for the probability of failure.")
    within_hours: Numbers = Field([], description="Of operation; needs `usage`.")
    within_days: Numbers = Field([], description="Of the calendar; needs `usage`.")


class GrowthQuery(Waiting):
    points: int = Field(500, ge=1, le=5000, description="How many to draw of each distribution.")


class Searching(Parameters):
    fleet: _Id | None = None
    search: Name | None = Field(None, description="Text that the id holds, in either case.")


class Trended(Parameters):
    trend: int = Field(0, ge=0, le=500, description="At how many counts to sample the history.")


class Paged(Parameters):
    after: str | None = Field(None, description="The `next` of the page before.")
    order: Literal["asc", "desc"] = "asc"
    limit: int = Field(100, ge=1, le=1000)


class AssetsQuery(Paged, Searching):
    sort: Literal["id", "rul_p05"] = "id"
    status: Status | None = None
    silent: bool | None = None
    trend: int = Field(0, ge=0, le=20, description="At how many counts to sample each history.")


class HistoriesQuery(Paged, OfVersion): ...


class StatusChangesQuery(Paged, Waiting):
    include_withdrawn: bool = Field(False, description="Also those that no longer hold.")


class LogQuery(Paged, Waiting):
    limit: int = Field(1000, ge=1, le=10_000)
    format: Literal["json", "csv"] | None = Field(None, description="By default, as Accept says.")


class ObservationsQuery(LogQuery):
    source: Name | None = Field(None, description="Only the readings of this source.")
    kind: Kind | None = Field(None, description="Only records of this kind; a series is a load.")
    series: bool | None = Field(None, description="Only measured series, or none of them.")
