"""The shared networks against the panel paper's, on the reference panel: accuracy and speed.

Run `python -m benchmarks.architectures`. Both learn from the same solved cases, and are scored on
new cracks and on the independent solver's.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import get_args

import numpy as np

from cracktrack.bundles import Bundle
from cracktrack_surrogates.build import BuildSettings, train_bundle
from cracktrack_surrogates.cases import sample_cracks
from cracktrack_surrogates.database import solve_and_keep, solve_cases
from cracktrack_surrogates.evaluation import in_a_bay
from cracktrack_surrogates.panel import load_panel, shipped_panel_file
from cracktrack_surrogates.settings import Architecture
from tests.surrogates.independent import Values, independent_values, rms

PARTICLES, CALLS, NEW_CRACKS = 8_000, 50, 3_000


def errors(bundle: Bundle, truth: Values) -> str:
    strain = bundle.strain_microstrain(truth.cracks) - truth.strain_microstrain
    k = bundle.stress_intensity_mpa_sqrt_m(truth.cracks) / truth.stress_intensity_mpa_sqrt_m - 1
    return f"{rms(strain):.2f} µε ({abs(strain).max():.1f}), {rms(k):.2%} ({abs(k).max():.1%})"


def best_ms(networks: list[Callable[..., object]], cracks: np.ndarray) -> np.ndarray:
    """In turns, so that a busy moment slows them alike."""
    times_ms = np.empty((CALLS, len(networks)))
    for call, at in np.ndindex(times_ms.shape):
        start = time.perf_counter()
        networks[at](cracks)
        times_ms[call, at] = 1e3 * (time.perf_counter() - start)
    return times_ms.min(axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=BuildSettings.cases)
    parser.add_argument("--steps", type=int, default=BuildSettings.steps)
    parser.add_argument("--case-file", type=Path, default=Path("build/reference-cases.npz"))
    options, panel = parser.parse_args(), load_panel(shipped_panel_file("reference-panel"))
    options.case_file.parent.mkdir(parents=True, exist_ok=True)
    cases = solve_and_keep(options.case_file, panel, sample_cracks(panel.domain, options.cases, 0))
    solved = solve_cases(panel, sample_cracks(panel.domain, NEW_CRACKS, seed=1))
    new = solved.cracks, solved.stress_intensity_mpa_sqrt_m, solved.strain_microstrain
    bundles = []
    for architecture in get_args(Architecture):
        start_s = time.process_time()
        bundles.append(
            bundle := train_bundle(
                panel, cases, BuildSettings(steps=options.steps, architecture=architecture)
            )
        )
        print(f"{architecture}: trained in {time.process_time() - start_s:.0f} s of CPU")
        in_bay = in_a_bay(bundle.manifest.outline, solved.cracks)
        for name, rows in (("new cracks in the bays", in_bay), ("near stringers", ~in_bay)):
            print(f"  {name}: {errors(bundle, Values(*(each[rows] for each in new)))}")
        for table in ("cases", "crossing"):
            truth = independent_values(table, panel.domain.half_length_mm[1])
            print(f"  {table}.csv: {errors(bundle, truth)}", flush=True)
    cracks = sample_cracks(panel.domain, PARTICLES, seed=2).astype(np.float32)
    for name in ("strain_microstrain", "stress_intensity_mpa_sqrt_m"):
        shared_ms, paper_ms = best_ms([getattr(each, name) for each in bundles], cracks)
        print(
            f"{name}: {shared_ms:.1f} and {paper_ms:.1f} ms, a ratio of {paper_ms / shared_ms:.1f}"
        )


if __name__ == "__main__":
    main()
