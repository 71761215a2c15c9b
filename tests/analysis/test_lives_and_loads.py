"""Fits, fusion and fleets honor a law, a load and a repair, or refuse them."""

from itertools import chain, cycle

import numpy as np
import pytest

from cracktrack import analysis, tracking
from cracktrack.analysis.series import size_series
from cracktrack.analysis.truth import true_life
from tests.assets import merged, model_of, normal, panel, run, size_rows, uniform
from tests.euler import LAWS, blocks, grown, level, one_by_one, strip

MIX = ((12, 70, 0.5), (3, 100, 0.1), (1, 120, -0.2))
NDI = {"kind": "inspection", "noise_mm": 0.2, "pod": {"a50_mm": 3, "a90_mm": 6}}


def unsure(law, load, **fields):
    growth = {"ln_c": normal(LAWS[law]["ln_c"] + 0.3, 1)}
    return model_of(merged(strip(law, load, **fields), {"growth": growth}))


def records(model, rows):
    parsed = (tracking.parse_observation(model, row) for row in rows)
    return sorted(parsed, key=lambda record: record.key)


def readings(sizes_mm, until, after=0, **fields):
    at = np.linspace(0, until, 9)[1:].astype(int)
    return size_rows(after + at, np.take(sizes_mm, at - 1), **fields)


def test_a_fit_honors_walkers_law_blocks_and_a_series_with_readings_inside():
    past = one_by_one(*MIX) * 100 + [(90, 0.4)] * 1000
    sizes_mm = grown("walker", chain(past, cycle(one_by_one(*MIX))))
    measured = {"from_cycles": 1600, "stress_mpa": [36, *[90, 36] * 1000]}
    rows = [*readings(sizes_mm, 3200), {"cycles": 2600, "series": measured}]
    rows.append({"cycles": 2601, "load": blocks(*MIX[::-1])})
    model = unsure("walker", blocks(*MIX))
    settings = analysis.LeastSquaresSettings(parameters=("ln_c",))
    fit = analysis.least_squares(model, records(model, rows), settings)
    assert fit.parameters["ln_c"].value == pytest.approx(LAWS["walker"]["ln_c"], abs=0.01)
    assert fit.rul_cycles.p50 == pytest.approx(len(sizes_mm) - 3200, rel=0.02)


def test_a_fit_takes_the_life_since_the_last_repair_with_its_own_initial_size():
    old, new = grown("paris", cycle([(90, 0)])), grown("paris", cycle([(100, 0)]), size_mm=4.0)
    rows = [
        *readings(old, 2000, source="ndi"),
        {"cycles": 2000, "repair": {"size_mm": 4}},
        {"cycles": 2000, "load": level(100, 0)},
        *readings(new, 2400, after=2000, source="ndi"),
        {"cycles": 4500, "found": True},
    ]
    model = unsure("paris", level(90, 0), sources={"ndi": NDI})
    fit = analysis.grid_bayes(model, records(model, rows))
    assert (fit.readings, fit.cycles) == (8, 4500)
    assert fit.rul_cycles.p50 == pytest.approx(len(new) - 2500, rel=0.03)

    log = records(model, rows)
    state, _ = run(model, [each.model_dump(exclude_none=True) for each in log])
    assert tracking.history_of("a", model, state, log).cycles == tuple(range(2300, 4401, 300))
    with pytest.raises(tracking.InvalidInputError, match="since the repair at 2000 cycles"):
        analysis.grid_bayes(model, log[:10])


def test_a_baseline_frame_neither_starts_the_count_nor_ends_it():
    model = model_of(panel())
    frames = [{"source": "fbg", "cycles": n, "microstrain": {}, "baseline": True} for n in (0, 900)]
    series = size_series(model, records(model, [*frames, *size_rows([500], [9], source="visual")]))
    assert (series.exposure.max(), series.now.cycles, series.later_readings) == (0, 500, 0)


@pytest.mark.parametrize("method", [analysis.grid_bayes, analysis.fuse])
def test_what_an_analysis_cannot_follow_is_refused(method):
    perhaps = {"size_mm": uniform(5, 9), "crack_probability": 0.1}
    for model, message in (
        (unsure("forman", level(90, 0)), "growth.law: fits and fusion take 'paris' or 'walker'"),
        (unsure("paris", level(90, 0), initial=perhaps), "initial.crack_probability: is below 1"),
    ):
        with pytest.raises(tracking.InvalidInputError, match=message):
            method(model, records(model, size_rows([0, 500, 900], [8, 9, 10])))


def history(sizes_mm, count=12, **fields):
    at = np.linspace(1, len(sizes_mm), count).astype(int)
    return {
        "name": "a",
        "cycles": at.tolist(),
        "size_mm": np.take(sizes_mm, at - 1).tolist(),
        **fields,
    }


def test_a_fleet_learns_from_blocks():
    sizes_mm = grown("paris", chain([(90, 0)] * 1000, cycle(one_by_one(*MIX))))
    model, changes = unsure("paris", level(90, 0)), [{"cycles": 1000, "load": blocks(*MIX)}]
    histories = tracking.parse_histories(model, [history(sizes_mm, load_changes=changes)])
    (fit,) = tracking.learn_fleet(model, histories).summary.fits
    assert fit.ln_c == pytest.approx(LAWS["paris"]["ln_c"], abs=0.05)


@pytest.mark.parametrize("law", ["walker", "forman"])
def test_a_fleet_refuses_to_learn_another_law(law):
    model = unsure(law, level(90, 0))
    histories = tracking.parse_histories(model, [history(grown(law, cycle([(90, 0)])))])
    with pytest.raises(tracking.InvalidInputError, match=f"cannot learn the law '{law}'"):
        tracking.learn_fleet(model, histories)


def test_a_backtest_ends_a_life_at_formans_critical_k():
    model, sizes_mm = unsure("forman", level(90, 0)), grown("paris", cycle([(90, 0)]))
    (tougher,) = tracking.parse_histories(model, [history(sizes_mm, 400)])
    critical_mm = grown("forman", cycle([(90, 0)]), factor=0.1)[-1]
    expected = np.searchsorted(sizes_mm, critical_mm)
    assert true_life(model, tougher).end_cycles == pytest.approx(expected, rel=0.005)
    assert expected < 0.99 * len(sizes_mm)


def test_an_asset_with_a_load_series_is_refused_as_a_history():
    model, rows = unsure("paris", level(90, 0)), size_rows([0, 500], [8, 9])
    rows.append({"cycles": 501, "series": {"from_cycles": 500, "stress_mpa": [0, 90, 0]}})
    with pytest.raises(tracking.InvalidInputError, match="has load series"):
        tracking.history_of("a", model, run(model, rows)[0], records(model, rows))
