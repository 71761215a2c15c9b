"""Coverage on sizes of simulated cracks drawn from an asset's own prior, with and without a fleet.

Run `python -m benchmarks.size_calibration`. It checks the inference and not the model.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.alloys import ROUGH
from benchmarks.scatter_reference import Floats
from cracktrack import tracking

RUNS, READINGS, ENOUGH_MM = 1000, 30, 12.0
EVERY_CYCLES = 10_000


def models(particles: int) -> dict[str, tracking.AssetModel]:
    growth = {
        "ln_c": {"dist": "normal", "mean": -23.5, "sd": 0.6},
        "m": {"dist": "normal", "mean": 3.0, "sd": 0.2},
        "correlation": -0.9,
    }
    initial = {"size_mm": {"dist": "uniform", "low": 2.5, "high": 4}}
    document = ROUGH.template(growth=growth, initial=initial, filter={"particles": particles})
    template = tracking.build_model(tracking.parse_asset(document))
    cycles = 1.5 * EVERY_CYCLES * np.arange(20)
    histories = [ROUGH.crack(seed).history(seed, cycles, 0.25) for seed in range(8)]
    prior = tracking.learn_fleet(template, tracking.parse_histories(template, histories)).prior
    member = tracking.build_model(tracking.inherit(template.definition, {}, prior), None, prior)
    acoustic = {"kind": "crack_size", "noise_mm": 0.5, "noise_correlation": 0.9}
    correlated = tracking.parse_asset(document | {"sources": {"visual": acoustic}})
    return {"no fleet": template, "fleet": member, "AR(1)": tracking.build_model(correlated)}


def readings(
    model: tracking.AssetModel, truth: tracking.SimulatedCrack
) -> Iterator[dict[str, Any]]:
    """A simulated crack's own errors are independent. Here each keeps its share of the last."""
    kept, error_mm = model.definition.sources["visual"].noise_correlation, 0.0
    for index in range(READINGS):
        row = truth.reading("visual", index * EVERY_CYCLES)
        size_mm = truth.at(row["cycles"]).size_mm
        fresh = np.sqrt(1 - kept**2) if index else 1.0
        error_mm = kept * error_mm + fresh * (row["size_mm"] - size_mm)
        yield row | {"size_mm": max(size_mm + error_mm, 0.0)}


def misses(model: tracking.AssetModel, seed: int) -> Floats:
    """Whether RUL and size lie below the 5th percentile and above the 95th, shape (2, 2).

    A run stops on its readings alone. A stop at a share of the true life would leak the answer.
    """
    truth, state = tracking.simulate(model, seed), tracking.initial_state(model)
    for row in readings(model, truth):
        state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
        if row["size_mm"] > ENOUGH_MM:
            break
    found = tracking.estimate(model, state, "plate")
    pairs = (
        (max(truth.life_cycles - found.cycles, 0), found.rul_cycles),
        (truth.at(found.cycles).size_mm, found.diagnosis.size_mm),
    )
    return np.array([[true < each.p05, true > each.p95] for true, each in pairs], dtype=float)


def main() -> None:
    print(f"{RUNS} simulated runs; 0.05 is nominal\n{'':14}  below p05  above p95")
    for label, model in models(particles=2000).items():
        shares = np.mean([misses(model, seed) for seed in range(RUNS)], axis=0)
        for name, (below, above) in zip(("RUL", "size"), shares, strict=True):
            print(f"{label:8} {name:5}  {below:9.3f}  {above:9.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
