"""Assets, observations and estimates, and the pure step between them. It needs no server."""

from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.believing import StepReport
from cracktrack.tracking.decision_results import Decision
from cracktrack.tracking.decisions import decide
from cracktrack.tracking.details import diagnosis_detail, rul_detail
from cracktrack.tracking.estimates import estimate
from cracktrack.tracking.fleet_prior import FleetPrior, parse_fleet_prior
from cracktrack.tracking.fleet_summary import FleetSummary
from cracktrack.tracking.fleets import LearnedFleet, inherit, learn_fleet
from cracktrack.tracking.gratings import assign_peaks
from cracktrack.tracking.histories import CrackHistory, size_source_of
from cracktrack.tracking.load_records import LoadChange, LoadSeries
from cracktrack.tracking.model import AssetModel, build_model, parse_asset
from cracktrack.tracking.monitored import history_of
from cracktrack.tracking.observations import (
    Finding,
    Observation,
    Repair,
    SizeReading,
    StrainFrame,
    WavelengthFrame,
)
from cracktrack.tracking.parsing import load_observation, parse_observation
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.results import DiagnosisDetail, Estimate, RulDetail
from cracktrack.tracking.simulation import CrackTruth, SimulatedCrack, simulate
from cracktrack.tracking.specimens import parse_histories
from cracktrack.tracking.state import TrackState, initial_state
from cracktrack.tracking.state_arrays import StateFormatError, state_from_arrays, state_to_arrays
from cracktrack.tracking.stepping import settle, step
from cracktrack.tracking.validation import Fault, InvalidInputError
from cracktrack.tracking.what_if import what_if

__all__ = [
    "AssetDefinition",
    "AssetModel",
    "CrackHistory",
    "CrackTruth",
    "Decision",
    "DiagnosisDetail",
    "Estimate",
    "Fault",
    "Finding",
    "FleetPrior",
    "FleetSummary",
    "InvalidInputError",
    "LearnedFleet",
    "LoadChange",
    "LoadSeries",
    "Observation",
    "ObservationKey",
    "Repair",
    "RulDetail",
    "SimulatedCrack",
    "SizeReading",
    "StateFormatError",
    "StepReport",
    "StrainFrame",
    "TrackState",
    "WavelengthFrame",
    "assign_peaks",
    "build_model",
    "decide",
    "diagnosis_detail",
    "estimate",
    "history_of",
    "inherit",
    "initial_state",
    "learn_fleet",
    "load_observation",
    "parse_asset",
    "parse_fleet_prior",
    "parse_histories",
    "parse_observation",
    "rul_detail",
    "settle",
    "simulate",
    "size_source_of",
    "state_from_arrays",
    "state_to_arrays",
    "step",
    "what_if",
]
