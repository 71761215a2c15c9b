"""From a panel to a bundle: solve, train, export, measure, report."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from cracktrack.bundles import Bundle, save_bundle
from cracktrack.bundles.network import Network
from cracktrack_surrogates.cases import Cases, Split, sample_cracks, split_cases
from cracktrack_surrogates.database import solve_and_keep
from cracktrack_surrogates.evaluation import held_out_errors
from cracktrack_surrogates.learning.export import to_onnx
from cracktrack_surrogates.learning.paper import fit_paper
from cracktrack_surrogates.learning.shared import fit_shared
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.progress import Report, silent
from cracktrack_surrogates.report import REPORT_FOLDER, write_report
from cracktrack_surrogates.settings import BuildSettings
from cracktrack_surrogates.subject import Subject

__all__ = ["BuildSettings", "build_bundle", "train_bundle"]


def build_bundle(
    panel: Panel,
    folder: Path,
    settings: BuildSettings,
    case_file: Path | None = None,
    report: Report = silent,
) -> Bundle:
    """Write a bundle and its report into `folder`. Solving goes on from what `case_file` holds."""
    case_file = case_file or folder / "cases.npz"
    for destination in (folder, case_file.parent):  # a bad path fails now, not minutes later
        destination.mkdir(parents=True, exist_ok=True)
    cracks = sample_cracks(panel.domain, settings.cases, settings.seed)
    cases = solve_and_keep(case_file, panel, cracks, settings.jobs, report)
    split = split_cases(cases, settings.held_out_share)
    bundle = fit_bundle(Subject.of(panel), split, settings, report)
    save_bundle(bundle, folder)
    write_report(folder / REPORT_FOLDER, bundle, split.test, settings.noise_microstrain)
    return bundle


def train_bundle(
    panel: Panel, cases: Cases, settings: BuildSettings, report: Report = silent
) -> Bundle:
    """Fit the networks, and measure them on the last of `cases`, which they never see."""
    split = split_cases(cases, settings.held_out_share)
    return fit_bundle(Subject.of(panel), split, settings, report)


def fit_bundle(subject: Subject, split: Split, settings: BuildSettings, report: Report) -> Bundle:
    fit = fit_paper if settings.architecture == "paper" else fit_shared
    with threadpool_limits(1):  # so that the weights do not depend on the number of cores
        strain_surrogate, k_surrogate = fit(subject, split, settings, report)
    gauges, cracks = len(subject.gauges), split.test.cracks
    strain = to_onnx(strain_surrogate, "strain_microstrain", gauges)
    k = to_onnx(k_surrogate, "stress_intensity_mpa_sqrt_m", 2)
    # Measured on the exported graphs, so the errors include those of single precision.
    errors = held_out_errors(
        subject.outline,
        split.test,
        Network("the strain network", strain, gauges, cracks)(cracks),
        Network("the K network", k, 2, cracks)(cracks),
    )
    manifest = subject.manifest(split.test.healthy_microstrain, errors)
    return Bundle.from_networks(manifest, strain=strain, stress_intensity=k)
