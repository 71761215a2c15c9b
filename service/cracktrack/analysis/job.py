"""One analysis in a process of its own: a job on standard input, its outcome on standard output.

Both are pickled, and pass only between the service and the child that it started.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from cracktrack.analysis.methods import AnalysisResult, AnalysisSettings, analyze
from cracktrack.analysis.processes import answer_parent
from cracktrack.bundles import Bundle
from cracktrack.tracking import (
    AssetDefinition,
    Fault,
    FleetPrior,
    InvalidInputError,
    LoadChange,
    Observation,
    build_model,
    load_observation,
)
from cracktrack.tracking.observations import Frame

Outcome = AnalysisResult | tuple[Fault, ...]


@dataclass(frozen=True)
class Job:
    """A model cannot be sent to a process, so this holds what it is built from."""

    definition: AssetDefinition
    bundle_files: dict[str, bytes] | None
    fleet_prior: FleetPrior | None
    records: Sequence[str]  # as stored: parsing a long log is work that the service is spared
    now_cycles: float  # the estimate's, which runs on while a source's readings are set aside
    settings: AnalysisSettings


def main() -> None:
    answer_parent(_outcome)


def _outcome(job: Job) -> Outcome:
    bundle = Bundle.from_files(job.bundle_files) if job.bundle_files else None
    model = build_model(job.definition, bundle, job.fleet_prior)
    observations = [load_observation(json.loads(record)) for record in job.records]
    try:
        return analyze(model, _until_now(job, observations), job.settings)
    except InvalidInputError as error:
        return error.faults


def _until_now(job: Job, records: Sequence[Observation]) -> Sequence[Observation]:
    """RUL counts from the last record, so one more says that the load in force has gone on."""
    counted = [each for each in records if not (isinstance(each, Frame) and each.baseline)]
    if not counted or job.now_cycles <= counted[-1].cycles:
        return records
    loads = [job.definition.load, *(each.load for each in records if isinstance(each, LoadChange))]
    return [*records, LoadChange(cycles=job.now_cycles, load=loads[-1])]
