"""Near -10 °C, aluminum has shrunk by as much as the reference panel's load stretches it."""

import pytest

from cracktrack import tracking
from tests.assets import estimate_after, model_of, panel, run

ASSET = panel(sources={"visual": None}, filter={"particles": 300})
MODEL = model_of(ASSET)


def frames(temperatures_c, dead=(), microstrain_per_c=23):
    crack = tracking.simulate(MODEL, seed=3)
    for cycles, celsius in enumerate(temperatures_c):
        thermal = microstrain_per_c * (celsius - 20)
        loaded = crack.reading("fbg", cycles)["microstrain"]
        read = {name: value + thermal for name, value in loaded.items()} | dict.fromkeys(dead, 0)
        yield {"cycles": cycles, "microstrain": read, "temperature_c": celsius}


def faults(rows):
    statuses = estimate_after(ASSET, rows).gauges["fbg"]
    return {name: status for name, status in statuses.items() if status != "ok"}


@pytest.mark.parametrize(("celsius", "microstrain_per_c"), [(-3, 23), (-10, 23), (-30, 12)])
def test_cold_that_cancels_the_load_kills_no_gauge(celsius, microstrain_per_c):
    assert faults(frames([celsius] * 4, (), microstrain_per_c)) == {}


@pytest.mark.parametrize(
    ("temperatures_c", "count"),
    [([-30] * 4, 1), ([35] * 4, 12), ([20, 20, 20, -3], 1)],
    ids=["in deeper cold", "most of them", "from before the cold"],
)
def test_dead_gauges_are_still_found(temperatures_c, count):
    dead = MODEL.gauges[:count]
    assert faults(frames(temperatures_c, dead)) == dict.fromkeys(dead, "dead")


def test_a_dead_gauge_that_the_cold_excuses_is_not_believed():
    """S05 sees most of the crack. Taken at its word, it gives 29 ± 1 mm for 37."""
    size = estimate_after(ASSET, frames([-6] * 5, ["S05"])).diagnosis.size_mm
    assert abs(size.mean - tracking.simulate(MODEL, seed=3).at(4).size_mm) < 3 * size.sd


def test_a_baseline_in_the_cold_calibrates_every_gauge():
    rows = [row | {"baseline": True} for row in frames([-10] * 6)]
    reports = tracking.diagnosis_detail(MODEL, run(MODEL, rows)[0], "a").gauges
    assert {each.baseline_frames for each in reports} == {6}
