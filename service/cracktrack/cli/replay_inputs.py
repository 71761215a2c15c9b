"""The asset that is replayed, alone or as one of a fleet, and its readings."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cracktrack.cli.own_history import own_histories
from cracktrack.cli.terminal import CommandError, busy, tell
from cracktrack.ingest.documents import asset_of, bundle_near, faults_in, is_fleet_file, read_json
from cracktrack.ingest.fleet_file import Fleet, parse_fleet
from cracktrack.ingest.readings import Readings, read_readings
from cracktrack.tracking import AssetModel, FleetPrior, build_model, inherit, learn_fleet

_MOST_NAMES = 10


def read_inputs(
    asset: Path, file: Path, fleet_file: Path | None, name: str, sources: Sequence[str]
) -> tuple[AssetModel, Readings]:
    document, fleet = _document_and_fleet(asset, fleet_file)
    if fleet is None or not isinstance(document, Mapping):
        model = asset_of(document, asset)
        return model, read_readings(model, file, sources)
    if document.get("fleet_version") is not None:
        tell("note", f"ignored fleet_version in {asset}: a fleet file holds one version")
    growth = document.get("growth")
    others = {field: value for field, value in document.items() if field != "growth"}
    # The readings decide which prior may be used, and reading them needs no growth.
    unlearned = _member(fleet, others, None, asset)
    readings = read_readings(unlearned, file, sources)
    prior = None
    if growth is None or (isinstance(growth, Mapping) and growth.get("learned") is not None):
        prior = _prior_for(fleet, name, unlearned, readings)
    else:
        dropped = f"{asset} gives its own growth, so nothing that the fleet learned is used"
        tell("note", f"{dropped}; leave growth out to use it")
    return _member(fleet, others if growth is None else document, prior, asset), readings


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
