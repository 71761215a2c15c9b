"""From the definition of a structure and its loads to their physics."""

from dataclasses import dataclass

import numpy as np

from cracktrack.bundles import Bundle, BundleError, shipped_bundle
from cracktrack.physics import geometries
from cracktrack.physics.arrays import Floats
from cracktrack.physics.loads import CyclicLoad, Levels, Loading, LoadMix, hoop_stress_mpa
from cracktrack.physics.panel import Panel
from cracktrack.physics.structure import Structure
from cracktrack.tracking import asset
from cracktrack.tracking.load_definitions import Load, LoadTerms, Mix
from cracktrack.tracking.validation import InvalidInputError


@dataclass(frozen=True)
class LoadedStructure:
    """A structure, and how many of its unit loads a stress or a force is; None where undefined."""

    structure: Structure
    units_per_mpa: float | None = None
    units_per_n: float | None = None
    bundle: Bundle | None = None

    def peak(self, field: str, load: LoadTerms, level: Floats) -> Floats:
        """In unit loads, `level`s that are in the terms that `load` is given in."""
        is_force = load.level_field.endswith("force_n")
        factor = self.units_per_n if is_force else self.units_per_mpa
        if factor is None:
            stress, force = load.level_fields[:2]
            reason = (
                f"this structure has no section to spread a force over: give {stress}, or "
                "structure.thickness_mm for a center or edge crack"
                if is_force
                else f"a compact tension specimen is loaded by {force}"
            )
            raise InvalidInputError.at(f"{field}.{load.level_field}", reason)
        if load.shell_mm:
            level = hoop_stress_mpa(level, *load.shell_mm)
        return factor * level

    def cyclic_load(self, load: Load) -> Loading:
        if load.ratio is None:
            return self.mix("load", load)
        return CyclicLoad(self._stated_peak("load", load), load.ratio)

    def mix(self, field: str, load: Mix) -> LoadMix:
        kinds = [
            (self._stated_peak(f"{field}.blocks.{index}", block), block.ratio, block.cycles)
            for index, block in enumerate(load.blocks or ())
        ]
        peaks, ratios, cycles = np.transpose(kinds)
        levels = Levels(peaks, ratios, cycles / (load.repeats_every_cycles or cycles.sum()))
        return LoadMix.of(levels, float(peaks.max()), float(peaks.max()))

    def _stated_peak(self, field: str, load: LoadTerms) -> float:
        return float(self.peak(field, load, np.array(getattr(load, load.level_field))))


def build_structure(
    definition: asset.StructureDefinition, bundle: Bundle | None
) -> LoadedStructure:
    match definition:
        case asset.SurrogateStructure():
            return _panel(_pinned_bundle(definition, bundle))
        case asset.InfinitePlateStructure():
            return LoadedStructure(geometries.InfinitePlate(), units_per_mpa=1.0)
        case asset.StripStructure(kind=kind, width_mm=width_mm, thickness_mm=thickness_mm):
            strip = geometries.CenterCrack if kind == "center_crack" else geometries.EdgeCrack
            per_n = None if thickness_mm is None else 1 / (width_mm * thickness_mm)
            return LoadedStructure(strip(width_mm), units_per_mpa=1.0, units_per_n=per_n)
        case asset.CompactTensionStructure():
            specimen = geometries.CompactTension(definition.width_mm, definition.thickness_mm)
            return LoadedStructure(specimen, units_per_n=1.0)
        case asset.TableStructure():
            table = geometries.GeometryTable(definition.size_mm, definition.geometry_factor)
            return LoadedStructure(table, units_per_mpa=1.0)


def _pinned_bundle(definition: asset.SurrogateStructure, bundle: Bundle | None) -> Bundle:
    try:
        bundle = bundle or shipped_bundle(definition.bundle)
    except BundleError as error:
        raise InvalidInputError.at("structure.bundle", str(error)) from None
    if definition.sha256 not in (None, bundle.sha256):
        reason = f"bundle {definition.bundle!r} has the hash {bundle.sha256}"
        raise InvalidInputError.at("structure.sha256", reason)
    return bundle


def _panel(bundle: Bundle) -> LoadedStructure:
    manifest, domain = bundle.manifest, bundle.manifest.domain
    panel = Panel(
        bundle.stress_intensity_mpa_sqrt_m, domain.x_mm, domain.y_mm, domain.half_length_mm
    )
    per_n = 1 / manifest.reference_force_n
    return LoadedStructure(panel, manifest.section_mm2 * per_n, per_n, bundle)
