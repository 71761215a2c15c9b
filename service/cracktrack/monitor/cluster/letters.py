"""An errand's question and its answer. They are JSON: what a database holds is never unpickled."""

import json
from collections.abc import Mapping
from typing import Annotated, Any, cast

from pydantic import Field, TypeAdapter
from sqlalchemy import Connection

from cracktrack import tracking
from cracktrack.analysis.job import Job, Outcome
from cracktrack.analysis.methods import AnalysisResult, parse_analysis
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.cluster.learner import Lesson
from cracktrack.monitor.comparing import dumped
from cracktrack.monitor.errors import AnalysisDiedError, AnalysisTimeoutError
from cracktrack.monitor.learning import Learned
from cracktrack.store import fleet_priors
from cracktrack.tracking import AssetDefinition, AssetModel, Fault, InvalidInputError

TIMED_OUT = json.dumps({"timed_out": True})

_RESULT = TypeAdapter[AnalysisResult](Annotated[AnalysisResult, Field(discriminator="method")])


def ask_to_learn(template: AssetModel, documents: Mapping[str, str]) -> str:
    return json.dumps({"definition": dumped(template.definition), "documents": dict(documents)})


def lesson_in(connection: Connection, cache: Cache, question: str) -> Lesson:
    asked = json.loads(question)
    definition = tracking.parse_asset(asked["definition"])
    return Lesson(definition, _files(connection, cache, definition), asked["documents"])


def ask_to_analyze(job: Job, limit_s: float) -> str:
    return json.dumps(
        {
            "definition": dumped(job.definition),
            "records": list(job.records),
            "now_cycles": job.now_cycles,
            "settings": job.settings.model_dump(mode="json", exclude_unset=True)
            | {"method": job.settings.method},
            "limit_s": limit_s,
        }
    )


def analysis_in(connection: Connection, cache: Cache, question: str) -> tuple[Job, float]:
    """With its limit in seconds."""
    asked = json.loads(question)
    definition = tracking.parse_asset(asked["definition"])
    files = _files(connection, cache, definition)
    prior = cache.fleet_prior(connection, definition.growth.learned)
    settings = parse_analysis(asked["settings"])
    job = Job(definition, files, prior, asked["records"], asked["now_cycles"], settings)
    return job, asked["limit_s"]


def answer_with(found: Learned | Outcome) -> str:
    if isinstance(found, Learned):
        prior, summary = found
        return json.dumps({"sha256": prior.sha256, "prior": prior.document, "summary": summary})
    if isinstance(found, tuple):
        faults = cast(tuple[Fault, ...], found)
        return json.dumps({"faults": [[each.field, each.reason] for each in faults]})
    return json.dumps({"result": found.model_dump()})  # as Python's JSON, which keeps infinities


def learned_in(answer: str | None, documents: Mapping[str, str]) -> Learned:
    if answer is None:
        raise RuntimeError("learning failed on a worker, whose log has the details")
    if "faults" in (found := json.loads(answer)):
        raise InvalidInputError(_faults(found))
    prior = fleet_priors.Entry(found["sha256"], frozenset(documents), found["prior"])
    return Learned(prior, found["summary"])


def outcome_in(answer: str | None, limit_s: float) -> Outcome:
    if answer is None:
        raise AnalysisDiedError
    if answer == TIMED_OUT:
        raise AnalysisTimeoutError(limit_s)
    found = json.loads(answer)
    return _faults(found) if "faults" in found else _RESULT.validate_python(found["result"])


def _files(
    connection: Connection, cache: Cache, definition: AssetDefinition
) -> dict[str, bytes] | None:
    bundle = cache.bundle(connection, definition)
    return dict(bundle.files) if bundle else None


def _faults(answer: Mapping[str, Any]) -> tuple[Fault, ...]:
    return tuple(Fault(*each) for each in answer["faults"])
