"""From a user's table of cases to a bundle."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cracktrack.bundles import Bundle, Domain, save_bundle
from cracktrack.bundles.seal import STRAIN_FILE, STRESS_INTENSITY_FILE, sealed_files
from cracktrack.bundles.vetting import unexplained_microstrain
from cracktrack.ingest.text import FileError
from cracktrack_surrogates import coverage
from cracktrack_surrogates.build import fit_bundle
from cracktrack_surrogates.case_table import TableUnits, read_cases
from cracktrack_surrogates.cases import Cases, sample_cracks
from cracktrack_surrogates.description import Description
from cracktrack_surrogates.evaluation import at_least
from cracktrack_surrogates.holding_out import split_at_random, splits_by_level
from cracktrack_surrogates.progress import Report, renamed, silent
from cracktrack_surrogates.report import REPORT_FOLDER, write_report
from cracktrack_surrogates.settings import BuildSettings

LEAST_TABLE_CASES = 20

_LEAST_SIZES = 3
_NOTABLE_GAP = 0.02  # of the largest healthy strain
_LEAST_STEPS, _STEPS_PER_CASE = 4_000, 4


@dataclass(frozen=True)
class Made:
    bundle: Bundle
    cautions: list[str]


def train_on_table(
    description: Description,
    table: Path,
    units: TableUnits,
    folder: Path,
    settings: BuildSettings,
    steps: int | None = None,
    report: Report = silent,
) -> Made:
    """Write a bundle and its report. With no `steps`, they follow from the number of cases."""
    cases, domain, notes = cases_in_domain(description, table, units)
    if fault := coverage.overhang_fault(domain, cases.cracks) or coverage.gap_fault(cases.cracks):
        raise FileError(f"{table}: {fault}")
    folder.mkdir(parents=True, exist_ok=True)
    steps = steps or min(max(_STEPS_PER_CASE * len(cases), _LEAST_STEPS), BuildSettings.steps)
    subject, settings = description.subject(domain), replace(settings, steps=steps)
    split = split_at_random(cases, settings.seed)
    bundle = fit_bundle(subject, split, settings, report)
    errors = bundle.manifest.errors
    for axis, by_level in splits_by_level(cases, settings.seed):
        trial = fit_bundle(subject, by_level, settings, renamed(report, f" without some {axis}"))
        errors = at_least(errors, trial.manifest.errors, f"Between levels of {axis}")
    holes = tuple(coverage.holes(domain, cases.cracks))
    manifest = subject.manifest(cases.healthy_microstrain, errors, holes)
    networks = (bundle.files[name] for name in (STRAIN_FILE, STRESS_INTENSITY_FILE))
    bundle = Bundle.from_files(sealed_files(manifest, *networks))
    notes += [*coverage.few_cases(split.test), *holes, *gauge_cautions(bundle)]
    save_bundle(bundle, folder)
    write_report(folder / REPORT_FOLDER, bundle, split.test, settings.noise_microstrain, notes)
    return Made(bundle, notes)


def gauge_cautions(bundle: Bundle) -> list[str]:
    gauges, cracks = bundle.manifest.gauges, sample_cracks(bundle.manifest.domain, 1000, seed=0)
    healthy = np.array([gauge.healthy_microstrain for gauge in gauges])
    gaps = unexplained_microstrain(healthy, cracks, bundle.strain_microstrain(cracks))
    if not len(doubtful := np.flatnonzero(gaps > _NOTABLE_GAP * np.abs(healthy).max())):
        return []
    names = ", ".join(repr(gauges[at].name) for at in doubtful)
    return [
        f"Even the smallest cracks move {names:.300} by up to {gaps.max():.3g} µε. Unless they lie "
        "right beside the crack, check the gauges' order and their strains with no crack."
    ]


def cases_in_domain(
    description: Description, table: Path, units: TableUnits
) -> tuple[Cases, Domain, list[str]]:
    """With no domain described, it is the extent of the cases."""
    cases, domain, notes = read_cases(table, description, units), description.domain, []
    if domain and not (is_inside := coverage.inside(domain, cases.cracks)).all():
        notes.append(f"Left out {np.sum(~is_inside):,} cases that lie outside the domain.")
        cases = cases[is_inside]
    distinct, sizes = (len(np.unique(each, axis=0)) for each in (cases.cracks, cases.cracks[:, 2]))
    if distinct < LEAST_TABLE_CASES or sizes < _LEAST_SIZES:
        raise FileError(
            f"{table}: expected at least {LEAST_TABLE_CASES} different cracks of {_LEAST_SIZES} "
            f"or more sizes{' inside the domain' if notes else ''}, got {distinct} of {sizes}"
        )
    cases = coverage.with_fixed_axes(cases)
    return cases, domain or coverage.extent_of(cases.cracks), notes
