"""Short streams of a crack that hardly grows, with the errors of real gauges."""

import numpy as np

from benchmarks.gauge_errors import changed, noisy
from benchmarks.panel_streams import healthy_stream
from cracktrack import tracking
from tests.assets import model_of, panel, run, trouble

BUNDLE = model_of(panel()).bundle
HEALTHY = np.array([gauge.healthy_microstrain for gauge in BUNDLE.manifest.gauges])
CRACK = (120, 20, 30)  # x, y and size; S14, the 14th gauge, sees most of it
S14 = 13


def signal(crack):
    return BUNDLE.strain_microstrain([crack])[0] - HEALTHY if crack else 0.0


def frames(count, crack=CRACK, seed=0, cycles_apart=10):
    exact = healthy_stream(count, cycles_apart, signal(crack))
    return noisy(exact, np.random.default_rng(seed))


def plus(rows, change, start=0):
    return changed(rows, lambda index, values: values + change * (index >= start))


def small_model(**changes):
    return model_of(panel(**{"filter": {"particles": 400}} | changes))


def tracked(rows, **changes):
    model = small_model(**changes)
    return tracking.estimate(model, run(model, rows)[0], "a")


def faults(found):
    return {gauge: status for gauge, status in found.gauges["fbg"].items() if status != "ok"}


def warnings(found):
    return set(trouble(found.warnings))


def sees(found, crack=CRACK):
    x_mm, y_mm, size_mm = crack
    at = found.diagnosis
    is_near = np.hypot(at.x_mm.p50 - x_mm, at.y_mm.p50 - y_mm) < 15
    return is_near and abs(at.size_mm.p50 - size_mm) < 2.5 and at.crack_probability > 0.99
