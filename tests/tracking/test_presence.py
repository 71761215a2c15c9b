"""The probability of a crack, against a grid over its onset and its initial size."""

import numpy as np
import pytest
from scipy import stats

from cracktrack import tracking
from tests.assets import estimate_after, fuselage, model_of, run, size_rows, trouble, uniform
from tests.exact import CRITICAL_MM, cycles_between, percentiles, size_after_mm, weighted_quantiles

WAIT_CYCLES, FOLLOWED_MM = 40_000, 1000
POD = {"a50_mm": 4, "a90_mm": 8, "ceiling": 0.95, "false_call": 0.03}
SOURCES = {
    "visual": {"kind": "crack_size", "noise_mm": 2},
    "eddy": {"kind": "inspection", "noise_mm": 3, "pod": POD},
}


def plate(probability, particles=4000, **changes):
    initial = {"size_mm": uniform(2, 8), "crack_probability": probability}
    return (
        fuselage(
            growth={"ln_c": np.log(1.5e-10), "m": 3.8},
            initial=initial | {"initiation_cycles": WAIT_CYCLES},
            sources=SOURCES,
            filter={"particles": particles},
        )
        | changes
    )


def likelihood(row, size_mm):
    curve = stats.lognorm(np.log(2) / stats.norm.ppf(0.9), scale=4).cdf(size_mm)
    found = 0.03 + 0.92 * curve
    if "found" in row:
        return found if row["found"] else 1 - found
    density = stats.norm.pdf(row["size_mm"], size_mm, SOURCES[row["source"]]["noise_mm"])
    return density * found if row["source"] == "eddy" else density


def exact(probability, rows):
    """The probability of a crack, and its size at 0.03 below and above each percentile."""
    now, first_mm = rows[-1]["cycles"], np.arange(2.01, 8, 0.02)
    edges = np.linspace(0, now, 601)
    onsets = np.append(0, (edges[1:] + edges[:-1]) / 2)[:, np.newaxis]
    later = (1 - probability) * np.diff(stats.expon.cdf(edges, scale=WAIT_CYCLES))
    mostly_small = 0.05 + 9.5 * (first_mm < 2.6)
    mass = np.vstack([np.full(300, probability), np.outer(later, mostly_small)]) / 300
    healthy = (1 - probability) * stats.expon.sf(now, scale=WAIT_CYCLES)
    for row in rows:
        age = row["cycles"] - onsets
        with np.errstate(invalid="ignore"):
            grown_mm = np.nan_to_num(size_after_mm(np.maximum(age, 0), first_mm), nan=1e3)
        size_mm = np.where(age >= 0, grown_mm, 0)
        healthy *= row["source"] != "eddy" or "found" in row  # a crack that was sized is there
        mass, healthy = mass * likelihood(row, size_mm), healthy * likelihood(row, 0)
    around = np.add.outer([-0.03, 0.03], [0.05, 0.5, 0.95])
    sizes_mm = weighted_quantiles(np.minimum(size_mm, FOLLOWED_MM), np.log(mass + 1e-300), around)
    return mass.sum() / (mass.sum() + healthy), sizes_mm


def findings(*outcomes):
    return [
        {"source": "eddy", "cycles": 600 * (n + 1), "found": found}
        for n, found in enumerate(outcomes)
    ]


def sizes(*sizes_mm, source="visual"):
    return size_rows(500 * np.arange(1, len(sizes_mm) + 1), sizes_mm, source=source)


@pytest.mark.parametrize(
    ("probability", "rows"),
    [
        pytest.param(0.3, findings(False, False, False), id="nothing found"),
        pytest.param(0.01, findings(True), id="one find may be a false call"),
        pytest.param(0.01, findings(False, True, True), id="two finds"),
        pytest.param(0.0, findings(*[False] * 24), id="more than the history holds"),
        pytest.param(1.0, findings(False, False), id="a certain crack is small"),
        pytest.param(0.1, sizes(4.0, source="eddy"), id="a sized find"),
        pytest.param(0.1, [{**findings(True)[0], "cycles": 30_000}], id="after a long gap"),
        pytest.param(0.2, sizes(0, 1, 0, 0.5, 0, 0), id="healthy"),
        pytest.param(0.01, sizes(*[0.2] * 12, 2, 3, 2, 4, 3, 3), id="starts later"),
    ],
)
def test_probability_and_size_are_those_of_the_grid(probability, rows):
    expected, (low_mm, high_mm) = exact(probability, rows)
    found = estimate_after(plate(probability, 32_000 if len(rows) < 4 else 4000), rows).diagnosis
    assert found.crack_probability == pytest.approx(expected, rel=0.12)
    assert 1 - found.crack_probability == pytest.approx(1 - expected, rel=0.2)
    sizes_mm = np.minimum(percentiles(found.size_mm), FOLLOWED_MM)
    assert np.all((low_mm <= sizes_mm) & (sizes_mm <= high_mm))


def test_with_no_readings_cracks_start_at_the_stated_rate():
    idle = {"cycles": 20_000, "load": fuselage()["load"]}
    found = estimate_after(plate(0.1), [idle]).diagnosis.crack_probability
    assert found == pytest.approx(1 - 0.9 * np.exp(-0.5), rel=0.02)


def test_an_unlikely_crack_is_called_so_and_is_not_urgent():
    unlikely, certain = estimate_after(plate(0.001)), estimate_after(plate(1.0))
    assert trouble(unlikely.warnings) == ["crack_unlikely"]
    assert unlikely.rul_cycles.p50 == pytest.approx(cycles_between(5, CRITICAL_MM), rel=0.05)
    assert unlikely.safe_life.cycles > 3 * certain.safe_life.cycles
    assert unlikely.status == "ok"


def test_by_default_a_crack_is_as_likely_to_start_in_one_life_as_to_be_there():
    document = plate(0.01, initial={"size_mm": 5, "crack_probability": 0.01})
    wait_cycles = model_of(document).definition.initial.initiation_cycles
    assert wait_cycles == pytest.approx(100 * cycles_between(5, CRITICAL_MM), rel=0.25)
    assert model_of(fuselage()).definition.initial.initiation_cycles is None


def test_sharp_readings_of_no_crack_are_no_trouble():
    sharp = {"visual": {"kind": "crack_size", "noise_mm": 0.1}}
    model = model_of(plate(0.01, particles=1000, sources=sharp))
    state, reports = run(model, sizes(*[0.0] * 8))
    found = tracking.estimate(model, state, "a")
    assert not any(report.flag for report in reports)
    assert found.diagnosis.crack_probability < 1e-6
    assert trouble(found.warnings) == ["crack_unlikely"]

    state, _ = run(model, size_rows([4500, 5000, 5500], [2.3, 2.4, 2.5]), state)
    found = tracking.estimate(model, state, "a")
    assert (found.diagnosis.crack_probability, found.status) == (1.0, "watch")
    assert found.diagnosis.size_mm.p50 == pytest.approx(2.5, abs=0.2)


def test_an_inspectors_surprising_size_is_believed_at_once():
    rows = [*sizes(*[0.0] * 6), {"source": "eddy", "cycles": 3010, "found": True, "size_mm": 30}]
    found = estimate_after(plate(0.01), rows)
    assert percentiles(found.diagnosis.size_mm) == pytest.approx([25.1, 30, 34.9], abs=0.7)
    assert (trouble(found.warnings), found.status) == (["estimate_restarted"], "watch")


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ({"source": "eddy", "found": True}, "crack_reported"),
        ({"source": "eddy", "size_mm": 0.2}, "source_disagrees"),
        ({"source": "visual", "size_mm": 30}, "source_disagrees"),
    ],
    ids=["a likely false call", "smaller than any in the prior", "far too large"],
)
def test_no_report_of_a_crack_leaves_a_healthy_structure_ok(row, code):
    sharp = SOURCES | {"eddy": SOURCES["eddy"] | {"noise_mm": 0.03}}
    found = estimate_after(plate(0.001, 1000, sources=sharp), [{"cycles": 100, **row}])
    assert code in trouble(found.warnings)
    assert found.status == "watch"
    assert 0.0009 < found.diagnosis.crack_probability < 0.5


def test_a_crack_that_began_at_the_end_of_a_very_long_gap_is_found():
    initial = {"size_mm": 2.3, "crack_probability": 0.001, "initiation_cycles": 10**9}
    sharp = {"visual": {"kind": "crack_size", "noise_mm": 0.5}}
    rows = size_rows([0, 10**7], [0, 12])
    found = estimate_after(plate(0, 1000, initial=initial, sources=sharp), rows)
    assert found.diagnosis.crack_probability > 0.99
    assert found.rul_cycles.p50 == pytest.approx(cycles_between(12, CRITICAL_MM), rel=0.1)


def test_an_inspection_of_total_lengths_has_its_curve_in_total_lengths():
    doubled = {**POD, "a50_mm": 8, "a90_mm": 16}
    total = {"eddy": {"kind": "inspection", "noise_mm": 3, "measures": "2a", "pod": doubled}}
    one, other = (
        estimate_after(plate(0.3, particles=200, sources=sources), findings(False))
        for sources in (total, {"eddy": SOURCES["eddy"]})
    )
    assert one.diagnosis == other.diagnosis


@pytest.mark.parametrize(
    ("row", "field", "cause"),
    [
        ({"source": "visual", "found": False}, "found", "kind 'inspection'"),
        ({"source": "eddy", "found": False, "size_mm": 3}, "found", "true or left out"),
        ({"source": "eddy", "found": "no"}, "found", "boolean"),
        ({"source": "eddy", "size_mm": 0}, "size_mm", '"found": false'),
        ({"source": "eddy"}, "size_mm", '"found": false'),
    ],
)
def test_a_bad_finding_is_refused_with_its_cause(row, field, cause):
    with pytest.raises(tracking.InvalidInputError, match=f"{field}: .*{cause}"):
        tracking.parse_observation(model_of(plate(1.0)), {"cycles": 1, **row})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"filter": {"method": "sir"}}, "initial.crack_probability: should be 1 with"),
        ({"sources": {"a": {"kind": "inspection", "noise_mm": 1}}}, "needs a pod"),
        ({"sources": {"a": {**SOURCES["visual"], "pod": POD}}}, "no other takes one"),
        ({"sources": {"a": {**SOURCES["eddy"], "pod": {**POD, "a90_mm": 4}}}}, "above a50_mm"),
    ],
)
def test_an_impossible_asset_is_refused_with_its_cause(changes, cause):
    with pytest.raises(tracking.InvalidInputError, match=cause):
        model_of(plate(0.5, **changes))
