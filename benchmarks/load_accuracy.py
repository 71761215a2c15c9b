"""RUL under changing loads, against adaptive quadrature of the laws. No reading corrects it.

python -m benchmarks.load_accuracy
"""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from cracktrack import tracking
from cracktrack.tracking.what_if import what_if
from tests import euler
from tests.assets import model_of, run

HISTORIES = 200
SHARES = (0.0, 0.5, 0.9)  # of the life, at which RUL is taken
WHAT_IF_MPA = (25, 40, 60, 90, 160)

Mix = list[tuple[float, float, float]]  # cycles, peak and ratio


def _mix(rng: np.random.Generator) -> Mix:
    """One level, or up to six of which the higher are rarer."""
    peaks = np.sort(rng.uniform(50, 150, rng.integers(1, 7)))
    counts = np.sort(10 ** rng.uniform(0, 3, len(peaks)))[::-1]
    return np.transpose([counts, peaks, rng.uniform(-0.2, 0.6, len(peaks))]).tolist()


def _critical_mm(law: str, mix: Mix) -> float:
    def excess(size_mm: float) -> float:
        return mix[-1][1] * euler.k_per_mpa(size_mm) - euler.fracture_k(law)

    end_mm = 0.475 * euler.WIDTH_MM
    return brentq(excess, 1, end_mm) if excess(end_mm) > 0 else end_mm


def _cycles(law: str, mix: Mix, from_mm: float, to_mm: float) -> float:
    def per_mm(size_mm: float) -> float:
        k = euler.k_per_mpa(size_mm)
        in_a_pass_m = sum(n * euler.rate_m(law, peak * k, ratio) for n, peak, ratio in mix)
        return sum(n for n, _, _ in mix) / (1000 * in_a_pass_m)

    return quad(per_mm, from_mm, to_mm, epsrel=1e-6)[0] if to_mm > from_mm else 0.0


def _history(law: str, rng: np.random.Generator) -> list[tuple[float, float, Mix]]:
    """The count and the size at which each load begins, and then at failure."""
    loads = rng.choice([2, 3, 6, 30])
    spells, cycles, size_mm = [], 0.0, euler.START_MM
    for next_mm in [*np.sort(euler.START_MM * 6 ** rng.random(loads - 1)), np.inf]:
        spells.append((cycles, size_mm, mix := _mix(rng)))
        end_mm = min(next_mm, _critical_mm(law, mix))
        cycles, size_mm = cycles + _cycles(law, mix, size_mm, end_mm), end_mm
        if end_mm < next_mm:
            break
    return [*spells, (cycles, size_mm, mix)]


def _errors(law: str, rng: np.random.Generator) -> list[float]:
    """As shares of the RUL that the load in force would leave."""
    history = _history(law, rng)
    model, errors = model_of(euler.strip(law, euler.blocks(*history[0][2]))), []
    for now in np.multiply(SHARES, history[-1][0]).tolist():
        past = [each for each in history if each[0] <= now]
        since, size_mm, mix = past[-1]
        rows = [{"cycles": at, "load": euler.blocks(*each)} for at, _, each in past]
        state, _ = run(model, [*rows, {"cycles": now, "load": euler.blocks(*mix)}])
        truth = _cycles(law, mix, size_mm, _critical_mm(law, mix)) - (now - since)
        errors.append(tracking.estimate(model, state, "").rul_cycles.p50 / truth - 1)
    return errors


def _what_if_error(law: str, peak_mpa: float) -> float:
    model, mix = model_of(euler.strip(law, euler.level(120, 0.1))), [(1.0, peak_mpa, 0.1)]
    scenario = {"future_load": {"max_stress_mpa": peak_mpa}}
    found = what_if(model, tracking.initial_state(model), scenario, "").rul_cycles.p50
    return found / _cycles(law, mix, euler.START_MM, _critical_mm(law, mix)) - 1


def main() -> None:
    print(f"Error of RUL in %, over {HISTORIES} histories: least, 5th percentile, median, most")
    for law in euler.LAWS:
        rng = np.random.default_rng(0)
        errors = 100 * np.array([_errors(law, rng) for _ in range(HISTORIES)])
        for share, column in zip(SHARES, errors.T, strict=True):
            print(f"{law:7} at {share:4.0%}", np.quantile(column, [0, 0.05, 0.5, 1]).round(2))
    print(f"Error in % of a what-if from 120 MPa to each of {WHAT_IF_MPA}")
    for law in euler.LAWS:
        print(f"{law:7}", np.round([100 * _what_if_error(law, peak) for peak in WHAT_IF_MPA], 2))


if __name__ == "__main__":
    main()
