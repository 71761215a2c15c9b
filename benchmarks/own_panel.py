"""Coverage on the tutorial's wing panel, with strains and growth from the solver alone.

Run `python -m benchmarks.own_panel BUNDLE`. Cracks come from the asset's prior and follow the law
exactly, and the filter is told so. That leaves the networks' errors as all that could mislead it.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from cracktrack import tracking
from cracktrack.bundles import load_bundle
from cracktrack_surrogates.solver import Crack, PanelSolver
from examples import simulate_wing as wing

ASSET = Path(wing.__file__).with_name("wing-asset.json")
EVERY_CYCLES, MOST_FRAMES, ENOUGH_MM = 1_500, 40, 26.0


def drawn_crack(solver: PanelSolver, asset: dict, rng: np.random.Generator) -> wing.GrownCrack:
    growth, size, domain = asset["growth"], asset["initial"]["size_mm"], wing.PANEL.domain
    first, second = rng.multivariate_normal([0, 0], np.where(np.eye(2), 1, growth["correlation"]))
    ln_c, m = (growth[k]["mean"] + growth[k]["sd"] * z for k, z in (("ln_c", first), ("m", second)))
    ranges = domain.x_mm, domain.y_mm, (size["low"], size["high"])
    return wing.grow(solver, Crack(*(rng.uniform(*each) for each in ranges)), ln_c, m)


def run_once(model: tracking.AssetModel, truth: wing.GrownCrack, rng: np.random.Generator) -> list:
    """For RUL, size, x and y: the truth, and its three percentiles. It stops on the estimate."""
    state = tracking.initial_state(model)
    for cycles in range(0, min(MOST_FRAMES * EVERY_CYCLES, int(truth.life_cycles)), EVERY_CYCLES):
        microstrain = dict(zip(model.gauges, truth.frame_microstrain(cycles, rng), strict=True))
        row = {"cycles": cycles, "microstrain": microstrain}
        state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
        if (found := tracking.estimate(model, state, "wing")).diagnosis.size_mm.p50 > ENOUGH_MM:
            break
    (x_mm, y_mm, size_mm), seen = truth.at(cycles), found.diagnosis
    truths = truth.life_cycles - cycles, size_mm, x_mm, y_mm
    estimates = found.rul_cycles, seen.size_mm, seen.x_mm, seen.y_mm
    return [(true, d.p05, d.p50, d.p95) for true, d in zip(truths, estimates, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", metavar="BUNDLE", help="built from examples/wing-panel.toml")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--particles", type=int, default=8000)
    options, asset = parser.parse_args(), json.loads(ASSET.read_text())
    asset["growth"]["scatter"], asset["filter"] = 0, {"particles": options.particles}
    model = tracking.build_model(tracking.parse_asset(asset), load_bundle(options.bundle))
    solver, rngs = PanelSolver(wing.PANEL), map(np.random.default_rng, range(options.runs))
    runs = [run_once(model, drawn_crack(solver, asset, rng), rng) for rng in rngs]
    true, p05, p50, p95 = np.transpose(runs)
    errors = np.abs(p50 - true) / np.vstack([true[0], np.ones_like(true[1:])])
    print(f"{options.runs} simulated runs\n{'':10}  below p05  above p95  median error")
    for at, name in enumerate(("RUL", "size, mm", "x, mm", "y, mm")):
        below, above = np.mean(true[at] < p05[at]), np.mean(true[at] > p95[at])
        print(f"{name:10}  {below:9.3f}  {above:9.3f}  {np.median(errors[at]):12.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
