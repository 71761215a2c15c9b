"""One filter update and one RUL prediction by NASA's ProgPy, on the fuselage case.

The model is vectorized, with a closed-form step. Its Monte Carlo predictor starts at cycle 1,200,
with steps of 100 cycles and a horizon of 10,000.
"""

import time
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from progpy import PrognosticsModel
from progpy.predictors import MonteCarlo
from progpy.state_estimators import ParticleFilter
from progpy.uncertain_data import UnweightedSamples

from benchmarks.service import FUSELAGE

PARTICLES, STEP_CYCLES, HORIZON_CYCLES, NOISE_MM = 8000, 100, 10_000, 0.5
STRESS_MPA = FUSELAGE["load"]["max_stress_mpa"]
CRITICAL_MM = 1000 / np.pi * (FUSELAGE["failure"]["toughness_mpa_sqrt_m"] / STRESS_MPA) ** 2


class Timed(NamedTuple):
    time_ms: float
    median_rul_cycles: float


class Fuselage(PrognosticsModel):
    inputs: ClassVar = []
    states: ClassVar = ["size_mm", "ln_c", "m"]
    outputs: ClassVar = ["size_mm"]
    events: ClassVar = ["failure"]
    is_vectorized = True

    def next_state(self, x: Any, u: Any, dt: float) -> Any:
        power = 1 - x["m"] / 2
        rate = np.exp(x["ln_c"]) * (STRESS_MPA * np.sqrt(np.pi)) ** x["m"]
        grown = np.maximum((x["size_mm"] / 1000) ** power + power * rate * dt, 1e-3)
        state = {"size_mm": 1000 * grown ** (1 / power), "ln_c": x["ln_c"], "m": x["m"]}
        return self.StateContainer(state)

    def output(self, x: Any) -> Any:
        return self.OutputContainer({"size_mm": x["size_mm"]})

    def event_state(self, x: Any) -> dict[str, float]:
        return {"failure": 1 - x["size_mm"] / CRITICAL_MM}

    def threshold_met(self, x: Any) -> dict[str, bool]:
        return {"failure": x["size_mm"] >= CRITICAL_MM}


def last_update_and_prediction(readings: Sequence[dict[str, Any]]) -> Timed:
    model, rng = Fuselage(process_noise=0), np.random.default_rng(0)
    priors = FUSELAGE["initial"] | FUSELAGE["growth"]
    draws = [rng.uniform(priors[k]["low"], priors[k]["high"], PARTICLES) for k in Fuselage.states]
    prior = UnweightedSamples(
        [dict(zip(Fuselage.states, x, strict=True)) for x in np.transpose(draws)]
    )
    tracker = ParticleFilter(model, prior, measurement_noise={"size_mm": NOISE_MM})
    for reading in readings:
        start = time.perf_counter()
        tracker.estimate(reading["cycles"], {}, {"size_mm": reading["size_mm"]})
    now = readings[-1]["cycles"]
    ahead = MonteCarlo(model).predict(tracker.x, t0=now, dt=STEP_CYCLES, horizon=HORIZON_CYCLES)
    time_ms = 1000 * (time.perf_counter() - start)
    failures = [each or np.inf for each in ahead.time_of_event.key("failure")]
    return Timed(time_ms, float(np.median(failures)) - now)
