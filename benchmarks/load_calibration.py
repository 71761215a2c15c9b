"""Coverage of RUL through changes of load, on cracks that are grown one cycle at a time.

python -m benchmarks.load_calibration
"""

from itertools import chain, cycle

import numpy as np

from tests import euler
from tests.assets import estimate_after, merged, normal, size_rows

CRACKS, READINGS, SHARE = 120, 12, 0.8
LN_C_SD, M_SD, NOISE_MM = 0.3, 0.1, 0.2
MIX, LAST = ((12, 60, 0.3), (3, 85, 0.1), (1, 120, -0.2)), (95, 0.4)
CHANGES = [
    {"cycles": 1000, "load": euler.blocks(*MIX)},
    {"cycles": 2600, "load": euler.level(*LAST)},
]


def _place_of_truth(law: str, rng: np.random.Generator) -> int:
    """−1 below the 5th percentile, 1 above the 95th, else 0."""
    cycles = chain([(55, 0)] * 1000, euler.one_by_one(*MIX) * 100, cycle([LAST]))
    m, factor = rng.normal(euler.M, M_SD), rng.lognormal(0, LN_C_SD)
    sizes_mm = euler.grown(law, cycles, m=m, factor=factor)
    at = np.linspace(0, max(SHARE * len(sizes_mm), 2600), READINGS + 1)[1:].astype(int)
    at = at[at <= len(sizes_mm)]
    rows = [*CHANGES, *size_rows(at, rng.normal(np.take(sizes_mm, at - 1), NOISE_MM))]
    growth = {"ln_c": normal(euler.LAWS[law]["ln_c"], LN_C_SD), "m": normal(euler.M, M_SD)}
    asset = merged(
        euler.strip(law, euler.level(55, 0), filter={"particles": 2000}), {"growth": growth}
    )
    found = estimate_after(asset, sorted(rows, key=lambda row: row["cycles"]))
    truth = max(len(sizes_mm) - found.cycles, 0)
    return int(truth > found.rul_cycles.p95) - int(truth < found.rul_cycles.p05)


def main() -> None:
    print(f"Of {CRACKS} cracks: below the 5th percentile of RUL, within, above the 95th")
    for law in ("walker", "forman"):
        rng = np.random.default_rng(0)
        print(law, np.bincount([_place_of_truth(law, rng) + 1 for _ in range(CRACKS)], minlength=3))


if __name__ == "__main__":
    main()
