"""The life under changing loads, against steps of one cycle. No reading corrects the estimate.

python -m benchmarks.load_accuracy
"""

from itertools import chain, cycle, islice

import numpy as np

from cracktrack import tracking
from cracktrack.tracking.what_if import what_if
from tests import euler
from tests.assets import model_of, run

HISTORIES = 30
SHARES = (0.0, 0.5, 0.9)  # of the life, at which RUL is taken
SLOWER = 0.3  # than the tests' crack, so that one step is a small part of a life
Kinds = list[tuple[int, float, float]]


def _mix(rng: np.random.Generator) -> Kinds:
    """One level, or up to four of which the higher are rarer."""
    peaks = np.sort(rng.uniform(60, 140, rng.integers(1, 5)))
    counts = np.sort(rng.integers(1, 8, len(peaks)) ** 2)[::-1]
    return [
        (int(n), float(p), float(rng.uniform(-0.2, 0.5)))
        for n, p in zip(counts, peaks, strict=True)
    ]


def _asset(law: str, load: dict[str, object]) -> tracking.AssetModel:
    document = euler.strip(law, load)
    document["growth"]["ln_c"] += float(np.log(SLOWER))
    return model_of(document)


def _errors(law: str, rng: np.random.Generator) -> list[float]:
    """Of RUL, as a share of the true one, on a history with up to 30 changes of load."""
    mixes = [_mix(rng) for _ in range(rng.choice([2, 3, 6, 31]))]
    passes = [euler.one_by_one(*mix) for mix in mixes]
    spans = [
        len(euler.grown(law, cycle(each), factor=SLOWER)) * rng.uniform(0.5, 1.3) / len(mixes)
        for each in passes
    ]
    spells = [each * int(n / len(each) + 1) for each, n in zip(passes, spans, strict=True)]
    starts = np.cumsum([0, *map(len, spells[:-1])]).tolist()
    sizes_mm = euler.grown(law, chain(*spells, cycle(passes[-1])), factor=SLOWER)
    model, errors = _asset(law, euler.blocks(*mixes[0])), []
    for now in (int(share * len(sizes_mm)) + 1 for share in SHARES):
        past = [(at, mix) for at, mix in zip(starts, mixes, strict=True) if at < now]
        rows = [
            {"cycles": at, "load": euler.blocks(*mix)} for at, mix in [*past, (now, past[-1][1])]
        ]
        rul = tracking.estimate(model, run(model, rows)[0], "").rul_cycles.p50
        ahead = islice(cycle(passes[len(past) - 1]), now - past[-1][0], None)
        errors.append(rul / len(euler.grown(law, ahead, sizes_mm[now - 1], factor=SLOWER)) - 1)
    return errors


def main() -> None:
    print(f"Error of RUL in %, over {HISTORIES} histories: least, median, most")
    for law in euler.LAWS:
        rng = np.random.default_rng(0)
        errors = np.array([_errors(law, rng) for _ in range(HISTORIES)])
        for share, column in zip(SHARES, errors.T, strict=True):
            print(f"{law:7} at {share:4.0%}", np.round(100 * np.quantile(column, [0, 0.5, 1]), 2))
    print("Error in % of a what-if from 120 MPa to 40, 60, 90 and 160")
    for law in euler.LAWS:
        model, errors = _asset(law, euler.level(120, 0.1)), []
        for peak in (40, 60, 90, 160):
            scenario = {"future_load": {"max_stress_mpa": peak}}
            rul = what_if(model, tracking.initial_state(model), scenario, "").rul_cycles.p50
            errors.append(rul / len(euler.grown(law, cycle([(peak, 0.1)]), factor=SLOWER)) - 1)
        print(f"{law:7}", np.round(100 * np.array(errors), 2))


if __name__ == "__main__":
    main()
