"""The asset that is replayed, alone or as one of a fleet, and its readings."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from cracktrack.cli.dry_run import show_readings
from cracktrack.cli.file_progress import reading_progress
from cracktrack.cli.own_history import own_histories
from cracktrack.cli.terminal import CommandError, busy, explained, tell
from cracktrack.ingest.documents import asset_of, bundle_near, faults_in, is_fleet_file, read_json
from cracktrack.ingest.files import File, FileError, ReadOptions
from cracktrack.ingest.fleet_file import Fleet, parse_fleet
from cracktrack.ingest.reader import open_readings
from cracktrack.ingest.readings import Readings, log_of
from cracktrack.tracking import AssetModel, FleetPrior, build_model, inherit, learn_fleet

_MOST_NAMES = 10


class Inputs(NamedTuple):
    asset: Path
    file: Path
    fleet: Path | None
    options: ReadOptions
    skips_bad_rows: bool


def show_inputs(inputs: Inputs, as_json: bool) -> None:
    with explained(FileError):
        model = _unlearned(*_document_and_fleet(inputs.asset, inputs.fleet), inputs.asset)
    show_readings(model, inputs.file, inputs.options, as_json)


def read_inputs(inputs: Inputs, name: str) -> tuple[AssetModel, Readings]:
    asset = inputs.asset
    document, fleet = _document_and_fleet(asset, inputs.fleet)
    # The readings decide which prior may be used, and reading them needs no growth.
    unlearned = _unlearned(document, fleet, asset)
    readings = _readings(unlearned, inputs)
    if fleet is None or not isinstance(document, Mapping):
        return unlearned, readings
    if document.get("fleet_version") is not None:
        tell("note", f"ignored fleet_version in {asset}: a fleet file holds one version")
    growth = document.get("growth")
    prior = None
    if growth is None or (isinstance(growth, Mapping) and growth.get("learned") is not None):
        prior = _prior_for(fleet, name, unlearned, readings)
    else:
        dropped = f"{asset} gives its own growth, so nothing that the fleet learned is used"
        tell("note", f"{dropped}; leave growth out to use it")
    own = _without_growth(document) if growth is None else document
    return _member(fleet, own, prior, asset), readings


def _readings(model: AssetModel, inputs: Inputs) -> Readings:
    with reading_progress() as progress:
        reader = open_readings(model, File.at(inputs.file), inputs.options)
        readings = log_of(reader, skips_bad_rows=inputs.skips_bad_rows, progress=progress)
    if reader.first_fault:
        report = reader.report()
        for bad in report.bad_rows:
            tell("warning", f"skipped line {bad.line}: {bad.reason}")
        if more := report.bad_row_count - len(report.bad_rows):
            tell("warning", f"skipped {more:,} more bad rows")
    return readings


def _unlearned(document: object, fleet: Fleet | None, asset: Path) -> AssetModel:
    if fleet is None or not isinstance(document, Mapping):
        return asset_of(document, asset)
    return _member(fleet, _without_growth(document), None, asset)


def _without_growth(document: Mapping[str, object]) -> Mapping[str, object]:
    return {field: value for field, value in document.items() if field != "growth"}


def _document_and_fleet(asset: Path, fleet_file: Path | None) -> tuple[object, Fleet | None]:
    document = read_json(asset)
    if is_fleet_file(document):
        if fleet_file and fleet_file.resolve() != asset.resolve():
            raise CommandError(f"{asset} is a fleet file itself; give either it or --fleet")
        return {}, parse_fleet(document, asset)
    if fleet_file:
        return document, parse_fleet(read_json(fleet_file), fleet_file)
    if isinstance(document, Mapping) and document.get("fleet") is not None:
        raise CommandError(
            f"{asset} belongs to the fleet {document['fleet']!r:.140}; give that fleet's file "
            "as --fleet FLEET.json, which `cracktrack learn` writes"
        )
    return document, None


def _member(
    fleet: Fleet, document: Mapping[str, object], prior: FleetPrior | None, asset: Path
) -> AssetModel:
    with faults_in(asset):
        definition = inherit(fleet.template.definition, document, prior)
        is_the_fleets = definition.structure == fleet.template.definition.structure
        bundle = fleet.template.bundle if is_the_fleets else bundle_near(asset, definition)
        return build_model(definition, bundle, prior)


def _prior_for(fleet: Fleet, name: str, model: AssetModel, readings: Readings) -> FleetPrior | None:
    """The filter will take in the asset's readings, so the prior must not hold them."""
    own = own_histories(fleet, name, model, (entry.observation for entry in readings.entries))
    if own.doubtful:
        names = ", ".join(map(repr, own.doubtful[:_MOST_NAMES]))
        doubt = f"the readings are also those of {len(own.doubtful)} histories ({names})"
        tell("warning", f"{doubt}; if this asset is one of them, give its --name to leave it out")
    if not own.reasons:
        return fleet.prior
    for history, reason in own.reasons.items():
        left_out = f"left the history {history!r} out of the fleet, as it {reason}"
        tell("note", f"{left_out} and would count twice")
    if not (rest := [each for each in fleet.histories if each.name not in own.reasons]):
        tell("note", "no other history is left, so the growth is the template's")
        return None
    with busy("Learning"):
        prior = learn_fleet(fleet.template, rest).prior
    tell("note", f"learned again from the other {len(rest):,}")
    return prior
