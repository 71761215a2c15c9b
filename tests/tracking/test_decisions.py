import re
from datetime import UTC, datetime, timedelta

import pytest

from cracktrack import tracking
from cracktrack.tracking import decide
from tests import assets
from tests.tracking.decision_cases import LIFE, MEDIAN_LIFE, plate, true_rows

USAGE = {"cycles_per_hour": 2, "cycles_per_day": 10}
NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)


def decision(document, rows=(), **asked):
    model = assets.model_of(document)
    return decide(model, assets.run(model, rows)[0], "a", **asked)


def codes(found):
    return assets.trouble(found.warnings)


def test_probability_and_inspection_match_the_lognormal_life():
    spans = LIFE.ppf([0.02, 0.5, 0.9]).tolist()
    found = decision(plate(filter={"particles": 20_000}), risk=0.01, within_cycles=spans)
    for each, expected in zip(found.failure, (0.02, 0.5, 0.9), strict=True):
        three_errors = 3 * (expected * (1 - expected) / 20_000) ** 0.5
        assert each.probability == pytest.approx(expected, abs=three_errors)
        assert each.resolved
    assert LIFE.cdf(found.next_inspection.cycles) == pytest.approx(0.01, abs=0.0021)
    assert codes(found) == []


def test_the_safe_life_of_a_certain_crack_is_its_fifth_percentile():
    found = assets.estimate_after(plate(), true_rows(0.2, 0.4))
    assert found.safe_life.cycles == found.rul_cycles.p05
    assert found.safe_life.at_cycles == found.cycles + found.rul_cycles.p05
    assert (found.safe_life.hours, found.safe_life.date, found.rul_hours) == (None, None, None)


def test_a_risk_too_small_is_refused_and_the_one_that_is_named_is_not():
    with pytest.raises(tracking.InvalidInputError, match=r"risk: .* can resolve") as refusal:
        decision(plate(), true_rows(0.1), risk=1e-4)
    least = float(re.search(r"now ([\d.e-]+);", str(refusal.value))[1])
    assert 10 / 2000 <= least < 0.02
    assert decision(plate(), true_rows(0.1), risk=least).next_inspection.cycles > 0


def test_a_sharp_reading_does_not_put_a_usual_risk_out_of_reach():
    model = assets.model_of(plate())
    state, _ = assets.run(model, true_rows(0.6, noise_mm=0.2))
    assert decide(model, state, "a").least_risk > 0.01
    found = decide(model, state, "a", risk=0.01)
    assert found == decide(model, tracking.settle(model, state), "a", risk=0.01)
    assert 0.35 * MEDIAN_LIFE < found.next_inspection.cycles < found.safe_life.cycles


def test_a_probability_too_small_to_resolve_comes_with_a_bound():
    found = decision(plate(), within_cycles=[LIFE.ppf(1e-5)])
    [failure] = found.failure
    assert (failure.probability, failure.resolved) == (0, False)
    assert failure.upper_bound == pytest.approx(3 / 2000, rel=0.01)  # the rule of three
    assert codes(found) == ["unresolved_probability"]


def test_nothing_is_promised_past_the_horizon():
    short = plate(failure={"horizon_cycles": 100})
    inspection = decision(short, risk=0.01).next_inspection
    assert (inspection.cycles, inspection.at_horizon) == (100, True)
    with pytest.raises(tracking.InvalidInputError, match=r"within_cycles: .*horizon_cycles"):
        decision(short, within_cycles=[101])


def test_a_risk_that_is_reached_leaves_no_time():
    found = decision(plate(), true_rows(0.5, 0.9, 1.0), risk=0.05)
    assert (found.next_inspection.cycles, codes(found)) == (0, ["risk_reached"])


def test_hours_and_dates_count_from_the_last_record_with_a_time():
    first, second = true_rows(0.1, 0.2)
    rows = [first | {"time": "2030-01-01T14:00:00+02:00"}, second]
    asked = {"within_cycles": [1000], "within_hours": [500], "within_days": [100]}
    found = decision(plate(usage=USAGE), rows, **asked)
    assert found.failure[0] == found.failure[1] == found.failure[2]
    end = NOON + timedelta(days=100 + (second["cycles"] - first["cycles"]) / 10)
    assert abs(found.failure[0].date - end) <= timedelta(seconds=1)

    brief = assets.estimate_after(plate(usage=USAGE), rows)
    assert brief.rul_hours.p50 == brief.rul_cycles.p50 / 2
    assert NOON < brief.rul_date.p05 == brief.safe_life.date < brief.rul_date.p95


def test_there_is_no_date_without_a_time_or_past_the_calendar():
    found = decision(plate(usage={"cycles_per_hour": 2}), true_rows(0.1), within_days=[1])
    assert (found.failure[0].cycles, found.failure[0].date) == (48, None)
    assert "no_date" in codes(found)
    idle = plate(usage={"cycles_per_day": 1e-6})
    assert assets.estimate_after(idle, true_rows(0.1, time=NOON.isoformat())).rul_date.p05 is None


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"risk": 0}, "risk: should be above 0"),
        ({"risk": float("nan")}, "risk: should be above 0"),
        ({"within_cycles": [-1]}, "within_cycles: should be from 0"),
        ({"within_hours": [1]}, "within_hours: needs usage.cycles_per_hour"),
    ],
)
def test_a_bad_question_is_refused(asked, message):
    with pytest.raises(tracking.InvalidInputError, match=message):
        decision(plate(usage={"cycles_per_day": 5}), **asked)
