"""Knowledge fusion on a fuselage crack, before and after acoustic evidence, and its coverage."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np

from cracktrack import tracking
from cracktrack.analysis.fusion import Fusion, FusionSettings, fuse
from cracktrack.analysis.fusion.evidence import markov_scores
from cracktrack.analysis.fusion.results import FusionStage
from cracktrack.analysis.papers import report
from cracktrack.analysis.papers.report import Cell, Plot, Study, Table
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.results import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LN_C, LN_C_SD, M = math.log(1.5e-10), 0.25, 3.8  # m/cycle and MPa√m
STRESS_MPA, START_MM, FAILURE_MM = 78.6, 10.0, 46.0
NOISE_MM, CORRELATION = 0.5, 0.995  # from one cycle to the next
LAST_CYCLE = 1200
_SPARSE, _DENSE = 40, 1  # cycles between estimates
_EXAMPLE_SCORE = 1.5  # of its ln C; in the paper too, the crack outruns the simulation
_POWER = 1 - M / 2


@dataclass(frozen=True)
class Crack:
    """It follows the closed-form Paris solution: a to the power 1 − m/2 falls at a steady rate."""

    fall_per_cycle: float
    errors_mm: Floats  # of the acoustic estimate at each cycle from 0

    @classmethod
    def of(cls, ln_c_score: float, rng: np.random.Generator) -> Self:
        rate_at_1_mm = 1000 * math.exp(LN_C) * (STRESS_MPA * math.sqrt(math.pi / 1000)) ** M
        errors_mm = NOISE_MM * markov_scores(CORRELATION, (1, LAST_CYCLE + 1), rng)[0]
        return cls(-_POWER * rate_at_1_mm * math.exp(LN_C_SD * ln_c_score), errors_mm)

    @property
    def rul_cycles(self) -> float:
        return float((START_MM**_POWER - FAILURE_MM**_POWER) / self.fall_per_cycle - LAST_CYCLE)

    def size_mm(self, cycles: Floats) -> Floats:
        return np.asarray((START_MM**_POWER - self.fall_per_cycle * cycles) ** (1 / _POWER))

    def estimates(self, every: int) -> list[tracking.SizeReading]:
        cycles = np.arange(every, LAST_CYCLE + 1.0, every)
        sizes_mm = self.size_mm(cycles) + self.errors_mm[every::every]
        return [
            tracking.SizeReading(source="acoustic", cycles=count, size_mm=size_mm)
            for count, size_mm in zip(cycles.tolist(), sizes_mm.tolist(), strict=True)
        ]


def run(quick: bool) -> Study:
    rng = np.random.default_rng(0)
    example = Crack.of(_EXAMPLE_SCORE, rng)
    drawn = (Crack.of(score, rng) for score in rng.standard_normal(3 if quick else 200))
    cracks = [crack for crack in drawn if crack.rul_cycles > 0]
    brief = [FusionSettings(evidence_paths=20, draws=20, seed=seed) for seed in range(len(cracks))]
    fusions = _fusions(example, brief[0] if quick else FusionSettings())
    trials = [_ruls(each, _fusions(each, how)) for each, how in zip(cracks, brief, strict=True)]
    tables = [_parameters(fusions[_DENSE]), _rul(example, fusions), _coverage(cracks, trials)]
    title = "A crack that outruns its simulation, before and after the acoustic evidence"
    plot = Plot("before-and-after", title, partial(_draw, example, fusions), (9.0, 4.4))
    notes = (
        f"Simulated. A crack in an infinite plate grows from {START_MM:g} to {FAILURE_MM:g} mm at "
        f"{STRESS_MPA:g} MPa, by Paris's law exactly, with m = {M:g}. The prior's ln C has an sd "
        f"of {LN_C_SD:g}, and gives {fusions[_DENSE].simulation_samples} simulation samples. "
        f"Acoustic estimates come until cycle {LAST_CYCLE:,}, with AR(1) errors of sd "
        f"{NOISE_MM:g} mm and a correlation of {CORRELATION:g} from one cycle to the next.",
        f"The example's ln C is {_EXAMPLE_SCORE:g} sd above the prior's mean. For coverage, ln C "
        "is drawn from the prior, so a calibrated interval holds 90% of the true RULs, and 5% of "
        "the cracks fail before its 5th percentile. Error and width are medians, over the truth.",
    )
    return Study("Knowledge fusion", tables, [plot], notes)


def _model(every: int) -> tracking.AssetModel:
    ln_c = {"dist": "normal", "mean": LN_C, "sd": LN_C_SD}
    source = {"kind": "crack_size", "noise_mm": NOISE_MM, "noise_correlation": CORRELATION**every}
    asset = {
        "structure": {"kind": "infinite_plate"},
        "load": {"max_stress_mpa": STRESS_MPA, "ratio": 0},
        "growth": {"units": "m,MPa_sqrt_m", "ln_c": ln_c, "m": M, "scatter": 0},
        "initial": {"size_mm": START_MM, "cycles": 0},
        "failure": {"size_mm": FAILURE_MM},
        "sources": {"acoustic": source},
        "filter": {"particles": 1000},
    }
    return tracking.build_model(tracking.parse_asset(asset))


def _fusions(crack: Crack, settings: FusionSettings) -> dict[int, Fusion]:
    return {each: fuse(_model(each), crack.estimates(each), settings) for each in (_SPARSE, _DENSE)}


def _ruls(crack: Crack, fusions: dict[int, Fusion]) -> dict[str, Summary]:
    model, estimates = _model(_SPARSE), crack.estimates(_SPARSE)
    state = tracking.initial_state(model)
    for reading in estimates:
        state, _ = tracking.step(model, state, reading)
    return {
        "Fusion, before": fusions[_DENSE].before.rul_cycles,
        **{f"Fusion, {f.readings:,} estimates": f.after.rul_cycles for f in fusions.values()},
        f"Live filter, {len(estimates)} estimates": tracking.estimate(model, state, "").rul_cycles,
    }


def _parameters(fusion: Fusion) -> Table:
    labels = {"slope_per_mm_cycle": "θ₁, 1/(mm cycle)", "intercept_per_mm": "θ₂, 1/mm", "tau": "τ"}
    rows: list[list[Cell]] = []
    for name, label in labels.items():
        for when, stage in (("before", fusion.before), ("after", fusion.after)):
            value, check = getattr(stage.parameters, name), stage.convergence[name]
            diagnostics = (f"{check.r_hat:.3f}", round(check.effective_draws), check.mean_error)
            rows.append([f"{label}, {when}", value.mean, value.sd, *diagnostics])
    columns = ("Parameter", "Mean", "sd", "R-hat", "Effective draws", "Monte Carlo error")
    title = f"The example's parameters, before and after {fusion.readings:,} estimates"
    return Table("parameters", title, columns, rows)


def _rul(crack: Crack, fusions: dict[int, Fusion]) -> Table:
    ruls = _ruls(crack, fusions)
    rows = [(name, rul.p05, rul.p50, rul.p95, crack.rul_cycles) for name, rul in ruls.items()]
    columns = ("Method", "5th percentile", "Median", "95th percentile", "Truth")
    return Table("rul", "The example's RUL, in cycles", columns, rows)


def _coverage(cracks: list[Crack], trials: list[dict[str, Summary]]) -> Table:
    truth = np.array([crack.rul_cycles for crack in cracks])
    rows: list[list[Cell]] = []
    for name in trials[0]:
        p05, p50, p95 = np.array([(t[name].p05, t[name].p50, t[name].p95) for t in trials]).T
        shares = (np.mean((p05 <= truth) & (truth <= p95)), np.mean(truth < p05))
        relative = (np.median(np.abs(p50 / truth - 1)), np.median((p95 - p05) / truth))
        rows.append([name, *(100 * float(each) for each in (*shares, *relative))])
    columns = ("Method", "Covered, %", "Failed before the 5th, %", "Error, %", "Width, %")
    return Table("coverage", f"The 90% interval of RUL over {len(cracks)} cracks", columns, rows)


def _draw(crack: Crack, fusions: dict[int, Fusion], figure: Figure) -> None:
    life = np.linspace(0, LAST_CYCLE + crack.rul_cycles, 200)
    for axes, (every, fusion) in zip(report.panels(figure, 1, 2), fusions.items(), strict=True):
        _draw_bands(axes, fusion.before, "Before: median and 90% band", report.ORANGE, "--")
        _draw_bands(axes, fusion.after, "After", report.BLUE, "-")
        points = np.array([(each.cycles, each.size_mm) for each in crack.estimates(every)])
        axes.plot(*points.T, ".", color=report.RED, ms=3, label="Acoustic estimates")
        axes.plot(life, crack.size_mm(life), color="black", lw=1, label="Truth")
        axes.axhline(FAILURE_MM, color=report.GUIDE, lw=0.8, ls=":", label="Failure")
        title = f"{fusion.simulation_samples} samples and {fusion.readings:,} estimates"
        axes.set_title(title, fontsize=10)
        axes.set(xlabel="Cycles", ylabel="Half-length a, mm")
    report.legend_below(figure, most_columns=5)


def _draw_bands(axes: Axes, stage: FusionStage, label: str, color: str, dashes: str) -> None:
    cycles, sizes = [each.cycles for each in stage.bands], [each.size_mm for each in stage.bands]
    p05, p50, p95 = np.array([(each.p05, each.p50, each.p95) for each in sizes]).T
    axes.fill_between(cycles, p05, p95, color=color, alpha=0.22, lw=0)
    axes.plot(cycles, p50, dashes, color=color, label=label)
