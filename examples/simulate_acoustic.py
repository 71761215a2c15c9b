"""Write the simulated files of the acoustic example, and print the truth behind them.

Usage: python examples/simulate_acoustic.py FOLDER
"""

import json
import math
import sys
from pathlib import Path

import numpy as np

from cracktrack.tracking import SimulatedCrack, build_model, parse_asset, simulate

ASSET = json.loads((Path(__file__).parent / "acoustic-asset.json").read_text())
ESTIMATED_AT = np.arange(50, 2001, 50)
SAMPLED_AT = np.repeat(np.arange(0, 1801, 200), 4)
RELATIVE_NOISE = 0.05


def true_crack() -> SimulatedCrack:
    """It grows a fifth faster than the asset's prior expects."""
    growth = ASSET["growth"] | {"ln_c": math.log(1.5e-10)}
    truth = ASSET | {"growth": growth, "initial": {"size_mm": 10, "cycles": 0}}
    return simulate(build_model(parse_asset(truth)), seed=1)


def estimates(crack: SimulatedCrack) -> np.ndarray:
    """Each has its own sd, and keeps a share of the error of the one before."""
    kept = ASSET["sources"]["acoustic"]["noise_correlation"]
    errors = np.random.default_rng(1).standard_normal(len(ESTIMATED_AT))
    for at in range(1, len(errors)):
        errors[at] = kept * errors[at - 1] + math.sqrt(1 - kept**2) * errors[at]
    size_mm = np.array([crack.at(cycles).size_mm for cycles in ESTIMATED_AT])
    noise_mm = RELATIVE_NOISE * size_mm
    return np.column_stack([ESTIMATED_AT, size_mm + noise_mm * errors, noise_mm])


def model_samples() -> np.ndarray:
    """They stand for a user's own growth model: each is of another crack from the prior."""
    model = build_model(parse_asset(ASSET))
    size_mm = [simulate(model, seed).at(cycles).size_mm for seed, cycles in enumerate(SAMPLED_AT)]
    return np.column_stack([SAMPLED_AT, size_mm])


def write(path: Path, header: str, rows: np.ndarray, remark: str) -> None:
    np.savetxt(path, rows.round(2), "%g", ",", header=header, comments="")
    print(f"{path.name}: {remark}")


def main(folder: Path) -> None:
    crack, last = true_crack(), ESTIMATED_AT[-1]
    truth = f"at {last} cycles, RUL = {crack.life_cycles - last:.0f} cycles"
    write(folder / "acoustic-simulated.csv", "cycles,size_mm,noise_mm", estimates(crack), truth)
    write(folder / "acoustic-model-simulated.csv", "cycles,size_mm", model_samples(), "the prior")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
