from itertools import groupby

import pytest

from cracktrack import tracking
from cracktrack.tracking import forecast
from tests import assets
from tests.exact import STRESS_MPA, TRUE_M
from tests.monitor.cases import folded
from tests.tracking.decision_cases import LIFE, MEDIAN_LIFE, plate, true_rows

ROWS = true_rows(0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.02)


def load_for(life_factor, cycles):
    """Life goes as the stress to the power -m."""
    stress_mpa = STRESS_MPA * life_factor ** (-1 / TRUE_M)
    return {"cycles": cycles, "load": {"max_stress_mpa": stress_mpa, "ratio": 0}}


def test_the_status_follows_thresholds_of_life_and_size():
    alerts = {"watch": {"safe_life_hours": MEDIAN_LIFE / 8}, "critical": {"size_mm": 22}}
    found = folded(plate(usage={"cycles_per_hour": 4}, alerts=alerts), ROWS)
    told = [each for each, _ in groupby((each.status, *each.status_reasons) for each in found)]
    assert told == [("ok",), ("watch", "safe_life"), ("critical", "size"), ("failed", "failure")]
    for each in found:
        assert (each.status != "ok") == (each.safe_life.cycles <= MEDIAN_LIFE / 2)
        assert (each.status in ("critical", "failed")) == (each.diagnosis.size_mm.p95 >= 22)


@pytest.mark.parametrize(
    ("hysteresis", "expected"),
    [(0.2, "ok watch watch ok ok"), (0, "ok watch ok ok ok"), (0.5, "ok watch watch watch watch")],
)
def test_a_status_holds_until_its_threshold_is_clear_by_the_margin(hysteresis, expected):
    alerts = {"watch": {"safe_life_cycles": LIFE.ppf(0.05)}, "hysteresis": hysteresis}
    model = assets.model_of(plate(alerts=alerts))
    state, found = tracking.initial_state(model), []
    for cycles, factor in enumerate([1.3, 0.9, 1.1, 1.3, 1.1]):
        state, _ = assets.run(model, [load_for(factor, cycles)], state)
        state = tracking.state_from_arrays(model, tracking.state_to_arrays(state))
        found.append(tracking.estimate(model, state, "a").status)
    assert found == expected.split()


def test_the_prior_is_judged_too():
    assert assets.estimate_after(plate(alerts={"critical": {"size_mm": 9}})).status == "critical"


def test_a_disputed_estimate_is_on_watch_whatever_the_thresholds():
    wild = assets.size_rows([700, 710, 720], [900, 3, 400])
    found = assets.estimate_after(plate(alerts={"watch": {"size_mm": 29}}), ROWS[:2] + wild)
    assert (found.status, found.status_reasons) == ("watch", ["disputed"])


@pytest.mark.parametrize("changes", [{}, {"alerts": {"watch": {"size_mm": 15}}}])
def test_a_step_and_its_estimate_take_one_prognosis(changes, monkeypatch):
    calls, real = [], forecast.look_ahead
    monkeypatch.setattr(forecast, "look_ahead", lambda *given: calls.append(1) or real(*given))
    folded(plate(**changes), ROWS)
    assert len(calls) == len(ROWS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"usage": {}}, "usage: give cycles_per_hour"),
        ({"usage": {"cycles_per_hour": 1, "cycles_per_day": 25}}, "at most 24 times"),
        ({"alerts": {"watch": {"safe_life_days": 5}}}, "alerts.watch.safe_life_days: needs usage"),
        ({"alerts": {"watch": {"size_mm": 9}, "critical": {"size_mm": 8}}}, "at most critical"),
        (
            {"alerts": {"watch": {"safe_life_cycles": 8}, "critical": {"safe_life_cycles": 9}}},
            "watch.safe_life_cycles should be at least critical",
        ),
    ],
)
def test_a_policy_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(tracking.InvalidInputError, match=message):
        assets.estimate_after(plate(**changes))
