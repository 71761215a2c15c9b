"""What Forman's law and load series cost, as multiples of the Paris law at one level.

python -m benchmarks.load_cost
"""

import time

import numpy as np

from cracktrack import tracking
from tests import euler
from tests.assets import merged, model_of, normal, run, size_rows

PARTICLES, READINGS = 8000, 15
HISTORIES = {
    "one level": [],
    "20 mixes": [
        {"cycles": 5 * n, "load": euler.blocks((20, 50 + n, 0.1), (1, 110 - n, 0))}
        for n in range(20)
    ],
    "a series": [euler.series(0, 100, np.random.default_rng(0).normal(40, 15, 1000))],
}


def _step_s(law: str, rows: list[dict[str, object]]) -> float:
    """The median time of a size reading with its estimate, after these records."""
    growth = {"ln_c": normal(euler.LAWS[law]["ln_c"], 0.3), "m": normal(euler.M, 0.1)}
    asset = euler.strip(law, euler.level(60, 0), filter={"particles": PARTICLES})
    model, times_s = model_of(merged(asset, {"growth": growth})), []
    state, _ = run(model, rows)
    for row in size_rows(range(101, 101 + READINGS), [euler.START_MM] * READINGS):
        began_s = time.process_time()
        state, _ = run(model, [row], state)
        tracking.estimate(model, state, "")
        times_s.append(time.process_time() - began_s)
    return float(np.median(times_s))


def main() -> None:
    times_s = {
        (law, name): _step_s(law, rows)
        for law in ("paris", "forman")
        for name, rows in HISTORIES.items()
    }
    for (law, name), step_s in times_s.items():
        print(f"{law:7} after {name:10} {step_s / times_s['paris', 'one level']:5.1f}")


if __name__ == "__main__":
    main()
