"""Whether the next inspection holds its risk, and how far hysteresis steadies the status.

Cracks are simulated from the asset's own prior, so this tests the arithmetic and not the model.

    python -m benchmarks.decisions
"""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from cracktrack import tracking

ASSET = json.loads((Path(__file__).parents[1] / "examples" / "virkler-asset.json").read_text())
RISKS = (0.01, 0.05, 0.2)
CRACKS, WATCHED_CRACKS = 1500, 30
READINGS_AT_CYCLES = (20_000, 40_000)


def model_with(**fields: Any) -> tracking.AssetModel:
    return tracking.build_model(tracking.parse_asset(ASSET | fields))


def states(
    model: tracking.AssetModel, crack: tracking.SimulatedCrack, counts: list[float]
) -> list[tracking.TrackState]:
    found, source = [tracking.initial_state(model)], next(iter(model.definition.sources))
    for cycles in counts:
        record = tracking.parse_observation(model, crack.reading(source, cycles))
        found.append(tracking.step(model, found[-1], record)[0])
    return found[1:]


def failed_first(seed: int) -> list[bool] | None:
    """For each risk; None if the crack fails before its readings are in."""
    model = model_with(filter={"particles": 4000, "seed": seed})
    if (crack := tracking.simulate(model, seed)).life_cycles <= READINGS_AT_CYCLES[-1]:
        return None
    state = tracking.settle(model, states(model, crack, list(READINGS_AT_CYCLES))[-1])
    due = (tracking.decide(model, state, "a", risk=risk).next_inspection for risk in RISKS)
    return [crack.life_cycles <= each.at_cycles for each in due]


def falls(seed: int, hysteresis: float) -> int:
    """How often a growing crack goes from `watch` back to `ok`, once it has had ten readings."""
    crack = tracking.simulate(model_with(), seed)
    alerts = {"watch": {"safe_life_cycles": crack.life_cycles / 2}, "hysteresis": hysteresis}
    model = model_with(alerts=alerts, filter={"particles": 2000})
    counts = np.linspace(0, 0.6 * crack.life_cycles, 100).round().tolist()
    seen = [tracking.estimate(model, each, "a").status for each in states(model, crack, counts)]
    return sum(pair == ("watch", "ok") for pair in pairwise(seen[10:]))


if __name__ == "__main__":
    with threadpool_limits(1):
        outcomes = np.array(list(filter(None, map(failed_first, range(CRACKS)))))
        for risk, failed in zip(RISKS, outcomes.T, strict=True):
            print(
                f"Risk {risk}: {failed.sum()} of {len(failed)} failed first ({failed.mean():.3f})"
            )
        for hysteresis in (0, 0.2):
            counts = [falls(seed, hysteresis) for seed in range(WATCHED_CRACKS)]
            print(f"Hysteresis {hysteresis}: {sum(counts)} falls to ok, {max(counts)} at most")
