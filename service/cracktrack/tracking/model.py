"""An asset's definition, turned into everything that the filter needs."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cracktrack.bundles import Bundle
from cracktrack.inference.belief import Method
from cracktrack.inference.cloud import CrackModel
from cracktrack.inference.detection import Detector
from cracktrack.inference.evidence import Source
from cracktrack.inference.prior import SIZE, STRESS_FACTOR
from cracktrack.inference.prognosis import Future
from cracktrack.inference.resample_move import ResampleMove
from cracktrack.inference.sir import Sir
from cracktrack.inference.sources import SizeSource
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.panel import Panel
from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.fleet_prior import FleetPrior
from cracktrack.tracking.lives import Lives, gridded, with_initiation
from cracktrack.tracking.outlook import Outlook
from cracktrack.tracking.policy import check_policy
from cracktrack.tracking.priors import crack_marginals, with_position
from cracktrack.tracking.source_definitions import SizeSourceDefinition, SourceDefinition
from cracktrack.tracking.structures import LoadedStructure, build_structure
from cracktrack.tracking.validation import Fault, InvalidInputError, validate

_MOST_FAULTS = 10
_ONE_TIP = ("edge_crack", "compact_tension")


@dataclass(frozen=True)
class AssetModel:
    """Build one with `build_model`. Its public attributes are `definition`, `bundle`, `gauges`
    and `fleet_prior`.
    """

    definition: AssetDefinition  # with every default filled in
    loaded: LoadedStructure
    crack: CrackModel
    outlook: Outlook
    sources: dict[str, StrainSource | SizeSource]
    lives: Lives
    fleet_prior: FleetPrior | None
    detectors: dict[str, Detector]  # by the name of an inspection source

    @property
    def bundle(self) -> Bundle | None:
        return self.loaded.bundle

    @cached_property
    def gauges(self) -> tuple[str, ...]:
        return tuple(gauge.name for gauge in self.bundle.manifest.gauges) if self.bundle else ()

    @cached_property
    def typical_stress_factor(self) -> float:
        return self.crack.prior.marginals[STRESS_FACTOR].quantile(0.5)

    @property
    def likelihoods(self) -> dict[str, Source]:
        """By the name that their evidence bears."""
        return {**self.sources, **{each.name: each for each in self.detectors.values()}}

    @property
    def method(self) -> Method:
        return Sir() if self.definition.filter.method == "sir" else ResampleMove(self.likelihoods)

    @cached_property
    def future(self) -> Future:
        return self.outlook.draw(self.rng("future"), self.definition.filter.particles)

    def rng(self, *purpose: str | float) -> np.random.Generator:
        """Random numbers that depend on the asset's seed and their purpose, and on nothing else."""
        digest = hashlib.sha256(json.dumps([self.definition.filter.seed, *purpose]).encode())
        return np.random.default_rng(int.from_bytes(digest.digest()))


def parse_asset(document: object) -> AssetDefinition:
    """Check the form of an asset's JSON. `build_model` checks that it makes sense."""
    return validate(AssetDefinition, document)


def build_model(
    definition: AssetDefinition, bundle: Bundle | None = None, fleet_prior: FleetPrior | None = None
) -> AssetModel:
    """Raise `InvalidInputError` if the asset is impossible.

    `bundle` replaces a shipped one. `fleet_prior` is used only if `growth.learned` pins it.
    """
    check_policy(definition.usage, definition.alerts)
    fleet_prior = _pinned_prior(definition, fleet_prior)
    loaded = build_structure(definition.structure, bundle)
    definition = _filled_in(definition, loaded)
    marginals = crack_marginals(definition, loaded)
    outlook = Outlook.of(definition, loaded)
    outlook.refuse_failed_start(marginals[SIZE])
    crack = gridded(definition, loaded, outlook, fleet_prior, marginals)
    sources = {
        name: _source(name, source, definition, loaded)
        for name, source in sorted(definition.sources.items())
    }
    definition, detectors = with_initiation(definition, crack), _detectors(definition)
    lives = Lives(definition, loaded, outlook, fleet_prior, crack)
    return AssetModel(definition, loaded, crack, outlook, sources, lives, fleet_prior, detectors)


def size_multiple(field: str, source: SizeSourceDefinition, definition: AssetDefinition) -> float:
    """How many times a this source reads."""
    if source.measures == "2a" and definition.structure.kind in _ONE_TIP:
        reason = "should be 'a': this structure's crack has one tip, and a is its whole length"
        raise InvalidInputError.at(f"{field}.measures", reason)
    return 2.0 if source.measures == "2a" else 1.0


def check_gauges(field: str, names: Iterable[str], known: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        reason = f"unknown gauge; the bundle has {', '.join(known)}"
        raise InvalidInputError(Fault(f"{field}.{name}", reason) for name in unknown[:_MOST_FAULTS])


def _pinned_prior(definition: AssetDefinition, prior: FleetPrior | None) -> FleetPrior | None:
    if definition.growth.learned is None:
        return None
    if prior is None or prior.sha256 != definition.growth.learned:
        reason = "pins a fleet's prior that is not at hand; leave growth out, or this field"
        raise InvalidInputError.at("growth.learned", reason)
    return prior


def _filled_in(definition: AssetDefinition, loaded: LoadedStructure) -> AssetDefinition:
    structure = definition.structure
    if loaded.bundle:
        structure = structure.model_copy(update={"sha256": loaded.bundle.sha256})
    initial = with_position(definition.initial, loaded.structure)
    return definition.model_copy(update={"structure": structure, "initial": initial})


def _source(
    name: str, source: SourceDefinition, definition: AssetDefinition, loaded: LoadedStructure
) -> StrainSource | SizeSource:
    if source.noise_correlation and definition.filter.method == "sir":
        reason = "needs the default filter: 'sir' keeps no past to compare a reading's error with"
        raise InvalidInputError.at(f"sources.{name}.noise_correlation", reason)
    if isinstance(source, SizeSourceDefinition):
        return SizeSource(name, size_multiple(f"sources.{name}", source, definition))
    if loaded.bundle is None or not isinstance(loaded.structure, Panel):
        reason = "strain needs a surrogate structure; this one predicts crack size only"
        raise InvalidInputError.at(f"sources.{name}.kind", reason)
    manifest = loaded.bundle.manifest
    if source.fbg:
        known = [gauge.name for gauge in manifest.gauges]
        check_gauges(f"sources.{name}.fbg.gauges", source.fbg.gauges, known)
    return StrainSource(
        name,
        len(manifest.gauges),
        loaded.structure,
        loaded.bundle.strain_microstrain,
        loaded.bundle.strain_error_microstrain,
        source.noise_microstrain,
        source.load_sd,
        source.offset_sd_microstrain,
        np.array([gauge.healthy_microstrain for gauge in manifest.gauges]),
        np.array(manifest.errors.strain_relative_rms or 0.0),
    )


def _detectors(definition: AssetDefinition) -> dict[str, Detector]:
    detectors = {}
    for name, source in sorted(definition.sources.items()):
        if isinstance(source, SizeSourceDefinition) and (pod := source.pod):
            multiple = size_multiple(f"sources.{name}", source, definition)
            sizes_mm = pod.a50_mm / multiple, pod.a90_mm / multiple
            # No source's name holds a tab.
            detectors[name] = Detector(f"{name}\tfound", *sizes_mm, pod.ceiling, pod.false_call)
    return detectors
