import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.tracking import state_from_arrays, state_to_arrays
from tests.assets import estimate_after, fuselage, model_of, panel, run, size_rows
from tests.exact import percentiles, size_after_mm


def mixed_log(model):
    """Frames, sizes, a change of load, a lone outlier, and a jump that restarts the filter."""
    truth = tracking.simulate(model_of(panel(initial={"size_mm": 15})), seed=1)
    rows = [truth.reading("visual" if n % 4 == 3 else "fbg", 500 * n) for n in range(12)]
    rows[7]["noise_mm"] = 1.0
    rows.insert(5, {"source": "visual", "cycles": 2100, "size_mm": 900.0})
    rows.append({"cycles": 6000, "load": {"max_force_n": 30_000, "ratio": 0.1}})
    rows += size_rows([6100, 6200, 6300, 6400], [40.0, 40.2, 40.1, 40.4], source="visual")
    return [tracking.parse_observation(model, row) for row in rows]


def same_arrays(first, second):
    first, second = state_to_arrays(first), state_to_arrays(second)
    return all(np.array_equal(first[name], second[name]) for name in first)


@pytest.mark.parametrize(
    ("method", "correlation"), [("resample_move", 0), ("resample_move", 0.3), ("sir", 0)]
)
@pytest.mark.slow
def test_settling_and_storing_change_nothing(method, correlation):
    sources = {
        n: each | {"noise_correlation": correlation} for n, each in panel()["sources"].items()
    }
    model = model_of(panel(filter={"particles": 400, "method": method}, sources=sources))
    plain = settled = stored = tracking.initial_state(model)
    moves = 0
    for observation in mixed_log(model):
        plain, _ = tracking.step(model, plain, observation)
        moves += plain.owes_move
        settled = tracking.settle(model, tracking.step(model, settled, observation)[0])
        arrays = state_to_arrays(tracking.step(model, stored, observation)[0])
        stored = state_from_arrays(model, {name: each.copy() for name, each in arrays.items()})
        assert not settled.owes_move
        for other in (settled, stored):
            assert same_arrays(plain, other)
            assert tracking.estimate(model, plain, "a") == tracking.estimate(model, other, "a")
    assert moves > 2
    assert plain.last_restart is not None


def test_the_order_of_a_definitions_keys_changes_nothing():
    unsure = {"kind": "crack_size", "noise_mm": {"dist": "uniform", "low": 0.1, "high": 1}}
    rows = [{"source": "b", "cycles": 100, "size_mm": 10.4}]
    first, second = (
        estimate_after(fuselage(sources=dict.fromkeys(names, unsure)), rows)
        for names in ("ab", "ba")
    )
    assert first == second


def test_the_seed_decides_the_random_numbers():
    first, again, other = (estimate_after(fuselage(filter={"seed": seed})) for seed in (1, 1, 2))
    assert first == again != other


def test_state_of_another_version_or_asset_is_refused():
    model = model_of(fuselage())
    arrays = state_to_arrays(tracking.initial_state(model))
    with pytest.raises(tracking.StateFormatError, match="another asset"):
        state_from_arrays(model_of(fuselage(growth={"scatter": 0.2})), arrays)
    header = arrays["header"].tobytes().replace(b'"format_version": 3', b'"format_version": 9')
    with pytest.raises(
        tracking.StateFormatError, match="expected format version 3 or lower, got 9"
    ):
        state_from_arrays(model, {**arrays, "header": np.frombuffer(header, np.uint8)})


def test_the_same_information_at_ten_times_the_rate_gives_the_same_rul():
    def rul(every):
        cycles = np.arange(every, 1801, every)
        source = {"kind": "crack_size", "noise_mm": 0.3 * np.sqrt(50 / every)}
        asset = fuselage(
            growth={"scatter": 0.2}, sources={"visual": source}, filter={"particles": 4000}
        )
        return percentiles(
            estimate_after(asset, size_rows(cycles, size_after_mm(cycles))).rul_cycles
        )

    assert rul(5) == pytest.approx(rul(50), rel=0.04)


def test_the_state_stays_bounded_over_a_long_history():
    model = model_of(fuselage(filter={"particles": 200}))
    cycles = np.arange(1, 601)
    rows = size_rows(cycles, np.random.default_rng(0).normal(size_after_mm(cycles), 0.5))
    state, _ = run(model, rows)
    assert len(state.belief.history) <= 56
    assert sum(evidence.readings for evidence in state.belief.history) == 600


def test_a_very_long_gap_leaves_finite_figures():
    gap = {"cycles": 100_000, "load": {"max_stress_mpa": 80, "ratio": 0}}
    found = estimate_after(fuselage(growth={"scatter": 0.2}), [gap])
    assert found.status == "failed"
    assert np.isfinite(found.diagnosis.size_mm.sd)


def test_the_count_begins_at_the_first_observation_by_default():
    cycles = np.arange(0, 1001, 200)
    asset = fuselage(growth={"m": 3.8, "ln_c": np.log(1.5e-10)}, initial={"cycles": None})
    found = estimate_after(asset, size_rows(cycles + 70_000, size_after_mm(cycles)))
    assert (found.cycles, found.rul_cycles.p50) == (71_000, pytest.approx(1493, abs=1))


def test_a_record_from_a_replaced_definition_is_flagged():
    model = model_of(fuselage())
    stale = tracking.load_observation({"source": "gone", "cycles": 5, "size_mm": 10})
    state, report = tracking.step(model, tracking.initial_state(model), stale)
    assert (
        report.flag == tracking.estimate(model, state, "a").warnings[0].code == "unusable_reading"
    )


def test_stepping_backwards_is_an_error():
    with pytest.raises(ValueError, match="in order"):
        run(model_of(fuselage()), size_rows([200, 100], [10.5, 10.3]))
