"""Decisions and status where there may be no crack."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from cracktrack import tracking
from cracktrack.tracking import decide
from tests import assets
from tests.monitor.cases import folded
from tests.tracking.decision_cases import LIFE, MEDIAN_LIFE, plate

WAIT_CYCLES = 100 * MEDIAN_LIFE
HEALTHY = plate(
    initial={"crack_probability": 0.01, "initiation_cycles": WAIT_CYCLES},
    filter={"particles": 8000},
)


def failed_by(cycles):
    """A crack from the first, or one that starts after an exponential wait."""

    def living(life):
        return LIFE.pdf(life) * -np.expm1(-(cycles - life) / WAIT_CYCLES)

    return 0.01 * LIFE.cdf(cycles) + 0.99 * quad(living, 0, cycles)[0]


@pytest.mark.parametrize("idle_cycles", [0, round(MEDIAN_LIFE / 2)])
def test_the_probability_of_failure_allows_for_cracks_to_come(idle_cycles):
    model = assets.model_of(HEALTHY)
    state, _ = assets.run(model, [{"cycles": idle_cycles, "load": HEALTHY["load"]}])
    spans = [MEDIAN_LIFE, 3 * MEDIAN_LIFE, 20 * MEDIAN_LIFE]
    found = decide(model, state, "a", risk=0.001, within_cycles=spans)
    expected = [failed_by(each.at_cycles) for each in found.failure]
    assert [each.probability for each in found.failure] == pytest.approx(expected, rel=0.04)
    assert failed_by(found.next_inspection.at_cycles) == pytest.approx(0.001, rel=0.12)
    safe_cycles = brentq(lambda cycles: failed_by(cycles) - 0.05, 1, 20 * MEDIAN_LIFE)
    assert found.safe_life.at_cycles == pytest.approx(safe_cycles, rel=0.01)

    detail = tracking.rul_detail(model, state, "a", at_cycles=[found.failure[1].at_cycles])
    assert detail.forecast[0].failure_probability == pytest.approx(expected[1], rel=0.04)
    assert detail.rul_cycles.p05 < MEDIAN_LIFE < detail.safe_life.cycles


def test_thresholds_do_not_take_an_unlikely_crack_for_granted():
    alerts = {"critical": {"safe_life_cycles": MEDIAN_LIFE, "size_mm": 5}}
    assert assets.estimate_after(plate(alerts=alerts)).status_reasons == ["safe_life", "size"]
    assert assets.estimate_after(HEALTHY | {"alerts": alerts}).status == "ok"


@pytest.mark.parametrize(
    ("alerts", "status"),
    [
        (None, "watch"),
        ({"critical": {"crack_probability": 0.9}}, "critical"),
        ({"watch": {"crack_probability": 1}}, "ok"),
    ],
)
def test_a_crack_that_is_found_on_a_healthy_structure_is_news(alerts, status):
    document = HEALTHY | {"alerts": alerts, "filter": {"particles": 500}}
    rows = [{"cycles": 10, "size_mm": 10.1}, {"cycles": 20, "repair": {}}]
    found, repaired = folded(document, rows)
    assert found.diagnosis.crack_probability > 0.99
    assert (found.status, repaired.status) == (status, "ok")
