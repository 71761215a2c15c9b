"""From a user's own ONNX networks and their manifest to a bundle."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from cracktrack.bundles import Bundle, BundleError, HeldOutErrors, save_bundle, vet_bundle
from cracktrack.bundles.errors import describe_faults
from cracktrack.bundles.seal import sealed_files
from cracktrack.ingest.text import FileError, read_bytes
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates import coverage
from cracktrack_surrogates.case_table import TableUnits
from cracktrack_surrogates.description import DeclaredErrors, Description
from cracktrack_surrogates.documents import PanelError
from cracktrack_surrogates.evaluation import held_out_errors
from cracktrack_surrogates.from_table import Made, cases_in_domain, gauge_cautions
from cracktrack_surrogates.report import REPORT_FOLDER, write_report
from cracktrack_surrogates.subject import Subject

_UNMEASURED = DeclaredErrors(strain_rms_microstrain=0.0, stress_intensity_relative_rms=0.0)
_ONLY_DECLARED = "The errors are those that the manifest declares; none was measured here."


@dataclass(frozen=True)
class Networks:
    strain: Path
    stress_intensity: Path

    def bundled(
        self,
        subject: Subject,
        healthy: Floats,
        errors: HeldOutErrors,
        cautions: tuple[str, ...] = (),
    ) -> Bundle:
        try:
            manifest = subject.manifest(healthy, errors, cautions)
        except ValidationError as error:
            raise BundleError(f"the manifest: {describe_faults(error)}") from None
        networks = read_bytes(self.strain), read_bytes(self.stress_intensity)
        return vet_bundle(sealed_files(manifest, *networks))


def pack_networks(
    description: Description,
    networks: Networks,
    table: Path | None,
    units: TableUnits,
    folder: Path,
    noise_microstrain: float,
) -> Made:
    """Write a bundle and its report. Errors are measured on `table`, or else taken as declared."""
    if (domain := description.domain) is None:
        raise PanelError("domain: is required, as only you know where the networks hold")
    subject, cases, cautions = description.subject(domain), None, description.cautions
    if table is None:
        healthy, errors = description.healthy_microstrain, description.declared_errors(domain)
        if healthy is None or errors is None:
            missing = "errors" if errors is None else "each gauge's healthy_microstrain"
            raise PanelError(f"give {missing} in the manifest, or held-out cases with --cases")
        notes = [_ONLY_DECLARED]
    else:
        cases, _, notes = cases_in_domain(description, table, units)
        healthy, cracks = cases.healthy_microstrain, cases.cracks
        if fault := coverage.overhang_fault(domain, cracks):
            raise FileError(f"{table}: {fault}")
        draft = networks.bundled(subject, healthy, _UNMEASURED.spelled_out(domain, len(healthy)))
        predicted = draft.strain_microstrain(cracks), draft.stress_intensity_mpa_sqrt_m(cracks)
        errors = held_out_errors(subject.outline, cases, *predicted)
        cautions = tuple(coverage.holes(domain, cracks))
        notes += coverage.few_cases(cases)
    bundle = networks.bundled(subject, healthy, errors, cautions)
    notes += [*cautions, *gauge_cautions(bundle)]
    save_bundle(bundle, folder)
    write_report(folder / REPORT_FOLDER, bundle, cases, noise_microstrain, notes)
    return Made(bundle, notes)
