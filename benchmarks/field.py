"""Accuracy, detection and false alarms on the reference panel, with the errors of real gauges.

Run `python -m benchmarks.field [STUDY ...]`. It fails if a study misses its targets.
"""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import field_cases as cases
from benchmarks.panel_accuracy import ASSET, Score, score
from cracktrack import tracking

RARE, ALARM, DETECTED = 0.01, 0.1, 0.99


class Study(NamedTuple):
    panel: Callable[[int, np.random.Generator], cases.Case]
    spoiler: cases.Spoiler | None
    crack_probability: float
    has_targets: bool = True


STUDIES = {
    "sound": Study(cases.cracked, None, 1.0),
    "faults": Study(cases.cracked, cases.with_faults, 1.0),
    "drift": Study(cases.cracked, cases.with_drift, 1.0, has_targets=False),
    "step": Study(cases.cracked, cases.with_masking_step, 1.0, has_targets=False),
    "baseline": Study(cases.unlike_the_model, None, 1.0),
    "no-baseline": Study(cases.unlike_the_model, cases.without_baseline, 1.0, has_targets=False),
    "rare": Study(cases.cracked, None, RARE),
    "rare-faults": Study(cases.cracked, cases.with_faults, RARE),
    "later": Study(cases.cracked_later, None, RARE),
    "healthy": Study(cases.healthy, None, RARE),
    "healthy-faults": Study(cases.healthy, cases.with_faults, RARE),
    "healthy-baseline": Study(partial(cases.unlike_the_model, has_crack=False), None, RARE),
    "healthy-drift": Study(cases.healthy, cases.with_drift, RARE, has_targets=False),
}


class Outcome(NamedTuple):
    case: cases.Case
    last: tracking.Estimate
    probabilities: np.ndarray  # of a crack, after each row

    @property
    def blamed(self) -> set[int]:
        """A gauge that spikes is not faulty here, as they all do."""
        statuses = self.last.gauges["fbg"].values()
        return {at for at, status in enumerate(statuses) if status not in ("ok", "spiking")}

    @property
    def detected_mm(self) -> float:
        """The true size from which the probability stays high; infinite if it does not."""
        doubtful = np.flatnonzero(self.probabilities[-len(self.case.truth) :] <= DETECTED)
        sizes_mm = [*(frame.size_mm for frame in self.case.truth), np.inf]
        return sizes_mm[doubtful.max(initial=-1) + 1]


def run_once(study: Study, run: int, particles: int | None = None) -> Outcome:
    rng, asset = np.random.default_rng(run), json.loads(ASSET.read_text())
    case = study.panel(run, rng)
    case = study.spoiler(case, rng) if study.spoiler else case
    asset["initial"]["crack_probability"] = study.crack_probability
    asset["filter"] = {"seed": run} | ({"particles": particles} if particles else {})
    model = tracking.build_model(tracking.parse_asset(asset))
    state, probabilities = tracking.initial_state(model), []
    for row in case.rows:
        state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
        probabilities.append(state.belief_now.crack_probability)
    return Outcome(case, tracking.estimate(model, state, "panel"), np.array(probabilities))


def mean_score(outcomes: list[Outcome]) -> Score:
    return Score(*np.mean([score(each.last, each.case.truth[-1]) for each in outcomes], axis=0))


def meets_targets(outcomes: list[Outcome]) -> bool:
    if not outcomes[0].case.truth:
        return all(each.probabilities.max() < ALARM for each in outcomes)
    mean = mean_score(outcomes)
    accurate = mean.location_error_mm <= 15 and mean.size_error_mm <= 2 and mean.rul_error <= 0.35
    detected = all(each.probabilities[-1] > DETECTED for each in outcomes)
    return bool(accurate and detected and mean.rul_covered >= 0.8)


def report(study: Study, outcomes: list[Outcome]) -> dict[str, object]:
    figures: dict[str, object] = {}
    if not outcomes[0].case.truth:
        peaks = np.array([each.probabilities.max() for each in outcomes])
        figures |= {"false alarms": (peaks >= ALARM).sum(), "highest": f"{peaks.max():.3f}"}
    else:
        figures |= {name: f"{x:.3f}" for name, x in mean_score(outcomes)._asdict().items()}
    if outcomes[0].case.truth and study.crack_probability < 1:
        sizes_mm = np.sort([each.detected_mm for each in outcomes])
        figures["detected at, mm"] = sizes_mm[[0, len(sizes_mm) // 2, -1]].round(1)
    return figures | {
        "faults": sum(len(each.case.faulty) for each in outcomes),
        "named": sum(len(each.case.faulty & each.blamed) for each in outcomes),
        "sound gauges blamed": sum(len(each.blamed - each.case.faulty) for each in outcomes),
        "warnings": dict(Counter(w.code for each in outcomes for w in each.last.warnings)),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--runs", type=int, default=40)
    options, missed = parser.parse_args(), False
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"unknown study: {', '.join(unknown)}")
    for name in options.studies or STUDIES:
        with threadpool_limits(1):
            outcomes = [run_once(STUDIES[name], run) for run in range(options.runs)]
        misses = STUDIES[name].has_targets and not meets_targets(outcomes)
        print(f"{name}, {options.runs} simulated runs{': MISSES A TARGET' * misses}")
        for label, figure in report(STUDIES[name], outcomes).items():
            print(f"  {label:20} {figure}", flush=True)
        missed |= misses
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
