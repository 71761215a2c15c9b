"""The live filter on the fuselage panel of Coppe, Haftka and Kim, read at every cycle. Simulated.

Run `python -m benchmarks.dense_readings [RUNS]`. The truth is the closed form of the Paris law.
"""

import sys
import time
from typing import Any

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from benchmarks.scatter_reference import Floats
from cracktrack import tracking

LN_C, M, STRESS_MPA, START_MM, TOUGHNESS = float(np.log(1.5e-10)), 3.8, 78.6, 10.0, 30.0
BIAS_MM, NOISE_BOUND_MM, NOW = -2.0, 1.0, 1500
NOISE_MM, CORRELATION = NOISE_BOUND_MM / 3**0.5, 0.95

_POWER = 1 - M / 2
_RATE = _POWER * np.exp(LN_C) * (STRESS_MPA * np.sqrt(np.pi)) ** M
LIFE = (((TOUGHNESS / STRESS_MPA) ** 2 / np.pi) ** _POWER - (START_MM / 1000) ** _POWER) / _RATE


def true_size_mm(cycles: Floats) -> Floats:
    return 1000 * ((START_MM / 1000) ** _POWER + _RATE * cycles) ** (1 / _POWER)


def fuselage(seed: int, **source: float) -> tracking.AssetModel:
    """It is told C and the noise's sd, and neither m, the bias nor the initial size."""
    sensor = {"kind": "crack_size", "measures": "2a", "noise_mm": NOISE_MM, **source}
    document: dict[str, Any] = {
        "structure": {"kind": "infinite_plate"},
        "load": {"max_stress_mpa": STRESS_MPA, "ratio": 0},
        "growth": {"units": "m,MPa_sqrt_m", "ln_c": LN_C, "m": _uniform(3.3, 4.3), "scatter": 0},
        "initial": {"size_mm": _uniform(5, 15), "cycles": 0},
        "failure": {"toughness_mpa_sqrt_m": TOUGHNESS},
        "sources": {"shm": sensor | {"bias_mm": _uniform(-4, 4)}},
        "filter": {"seed": seed},
    }
    return tracking.build_model(tracking.parse_asset(document))


def _uniform(low: float, high: float) -> dict[str, Any]:
    return {"dist": "uniform", "low": low, "high": high}


def records(cycles: Floats, errors_mm: Floats) -> list[tracking.SizeReading]:
    lengths_mm = 2 * true_size_mm(cycles) + BIAS_MM + errors_mm
    pairs = zip(cycles.tolist(), lengths_mm.tolist(), strict=True)
    return [tracking.SizeReading(source="shm", cycles=at, size_mm=size) for at, size in pairs]


def bounded_errors_mm(seed: int, count: int) -> Floats:
    return np.random.default_rng(seed).uniform(-NOISE_BOUND_MM, NOISE_BOUND_MM, count)


def correlated_errors_mm(seed: int, count: int) -> Floats:
    shocks = np.random.default_rng(seed).normal(0, NOISE_MM, count)
    shocks[1:] *= np.sqrt(1 - CORRELATION**2)
    return signal.lfilter([1], [1, -CORRELATION], shocks)


def interval(model: tracking.AssetModel, log: list[tracking.SizeReading]) -> tuple[float, float]:
    """The 5th and 95th percentiles of RUL, over the true one."""
    state = tracking.initial_state(model)
    for record in log:
        state, _ = tracking.step(model, state, record)
    rul = tracking.estimate(model, state, "fuselage").rul_cycles
    return rul.p05 / (LIFE - NOW), rul.p95 / (LIFE - NOW)


def coverage(runs: int) -> None:
    every_cycle, every_fifth = np.arange(NOW + 1.0), np.arange(0, NOW + 1.0, 5)
    cases = {
        "Uniform noise, every cycle": (every_cycle, bounded_errors_mm, 0.0),
        "AR(1), stated": (every_fifth, correlated_errors_mm, CORRELATION),
        "AR(1), taken as independent": (every_fifth, correlated_errors_mm, 0.0),
    }
    print(f"{runs} runs, at cycle {NOW}\n{'':28} mean p05  sd p05  truth < p05  truth > p95")
    for label, (cycles, errors_mm, stated) in cases.items():
        logs = (records(cycles, errors_mm(seed, len(cycles))) for seed in range(runs))
        low, high = np.transpose(
            [interval(fuselage(at, noise_correlation=stated), log) for at, log in enumerate(logs)]
        )
        misses = f"{np.mean(low > 1):11.3f}  {np.mean(high < 1):11.3f}"
        print(f"{label:28} {low.mean():8.3f}  {low.std():6.3f}  {misses}", flush=True)


def cost(correlation: float, window: int = 1000) -> None:
    """The readings about the 1,000th and the 10,000th are timed in turns, to share the noise."""
    cycles = np.linspace(0, 2200, 10_000 + window // 2)
    errors_mm = correlated_errors_mm if correlation else bounded_errors_mm
    log, model = (
        records(cycles, errors_mm(0, len(cycles))),
        fuselage(0, noise_correlation=correlation),
    )
    starts, states = (1000 - window // 2, 10_000 - window // 2), []
    state = tracking.initial_state(model)
    for at, record in enumerate(log[: starts[1] + 1]):
        if at in starts:
            states.append(state)
        state, _ = tracking.step(model, state, record)
    seconds = np.zeros((window, 2))
    for offset, which in np.ndindex(seconds.shape):
        began = time.perf_counter()
        states[which], _ = tracking.step(model, states[which], log[starts[which] + offset])
        tracking.estimate(model, states[which], "fuselage")
        seconds[offset, which] = time.perf_counter() - began
    for name, (early, late) in (("mean", seconds.mean(0)), ("median", np.median(seconds, 0))):
        figures = (
            f"{1000 * early:.2f} ms at the 1,000th; the 10,000th over that: {late / early:.2f}"
        )
        print(f"Update with correlation {correlation:g}, {name}: {figures}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        cost(0.0)
        cost(CORRELATION)
        coverage(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
