"""The simulated benchmark of the stiffened panel, with the published filter and the default one."""

from typing import NamedTuple

import numpy as np

from cracktrack.analysis.papers import panel_runs, panel_truth
from cracktrack.analysis.papers.panel_plots import plots
from cracktrack.analysis.papers.panel_runs import METHODS, panel_model, track
from cracktrack.analysis.papers.panel_tables import tables
from cracktrack.analysis.papers.panel_truth import TrueCrack
from cracktrack.analysis.papers.report import Study


class _Effort(NamedTuple):
    particles: int
    seeds: int
    every_cycles: int
    clouds_after: tuple[int, ...]


# The paper gives no interval for this benchmark, but it has at least 100 frames.
_FULL = _Effort(particles=8000, seeds=6, every_cycles=700, clouds_after=(1, 40, 100))
_QUICK = _Effort(particles=500, seeds=1, every_cycles=3500, clouds_after=(1, 8, 20))


def run(quick: bool) -> Study:
    effort, crack = _QUICK if quick else _FULL, TrueCrack.load()
    cycles = np.arange(0, crack.life_cycles, effort.every_cycles)
    runs = {
        method: [
            track(crack, cycles, panel_model(method, effort.particles, seed), effort.clouds_after)
            for seed in range(effort.seeds)
        ]
        for method in METHODS
    }
    notes = (
        f"Simulated. A crack at the center of the middle bay grows from a = "
        f"{panel_truth.START_MM:g} to {panel_truth.FAILURE_MM:g} mm in {crack.life_cycles:,.0f} "
        "cycles, by Paris's law exactly. Its strains and K come from the finite-element solver, "
        "while both filters use the networks.",
        f"A frame comes every {effort.every_cycles:,} cycles, with a noise variance of "
        f"{panel_runs.NOISE_VARIANCE:g} µε². As in the paper, the likelihood assumes "
        f"{panel_runs.LIKELIHOOD_VARIANCE:g} µε². The prior of ln C and m is centered on the "
        f"truth. Particles: {effort.particles:,}. Runs of each filter: {effort.seeds}, "
        "on the same frames and from the same first particles.",
    )
    return Study("A particle filter for a stiffened panel", tables(runs), plots(runs), notes)
