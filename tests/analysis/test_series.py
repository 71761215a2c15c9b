"""From a log in any order to one source's readings as arrays."""

import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.analysis.series import size_series
from tests.assets import fuselage, model_of, panel, size_rows

PROBE = {"kind": "crack_size", "noise_mm": 1, "measures": "2a"}


def series_of(document, rows, source=None):
    records = [
        tracking.load_observation({"source": "visual"} | row) for row in rows if "load" not in row
    ]
    changes = [tracking.load_observation(row) for row in rows if "load" in row]
    return size_series(model_of(document), records + changes, source)


def load_change(cycles, stress_mpa):
    return {"cycles": cycles, "load": {"max_stress_mpa": stress_mpa, "ratio": 0}}


def test_readings_are_put_in_order_with_their_own_noise():
    rows = [{"cycles": 200, "size_mm": 12, "noise_mm": 0.1}, {"cycles": 100, "size_mm": 11}]
    series = series_of(fuselage(), rows)
    np.testing.assert_array_equal(series.cycles, [100, 200])
    np.testing.assert_array_equal(series.reading_mm, [11, 12])
    np.testing.assert_array_equal(series.noise_mm, [np.nan, 0.1])


def test_exposure_follows_the_changes_of_load():
    changes = [load_change(150, 157.2), load_change(170, 157.2), load_change(400, 78.6)]
    series = series_of(fuselage(), [*size_rows([100, 300], [11, 12]), *changes])
    worth = 2 ** model_of(fuselage()).crack.exposure.exponents
    np.testing.assert_allclose(series.exposure, [100 + 0 * worth, 150 + 150 * worth])
    np.testing.assert_array_equal(series.load_change_cycles, [150, 400])
    np.testing.assert_allclose(series.now.exposure, 150 + 250 * worth)
    assert (series.now.cycles, series.now.load.peak) == (400, 78.6)


def test_the_count_starts_at_the_first_record_of_any_source():
    document = fuselage(initial={"cycles": None}, sources={"probe": PROBE})
    rows = [*size_rows([500], [10]), *size_rows([700], [22], source="probe")]
    series = series_of(document, rows, "probe")
    assert (series.multiple, len(series)) == (2, 1)
    np.testing.assert_allclose(series.exposure, 200)


def test_records_that_the_filter_would_not_use_are_left_out():
    rows = [*size_rows([50, 200, 300], [10, 11, 12]), load_change(250, 78.6e3)]
    series = series_of(fuselage(initial={"cycles": 100}), rows)
    assert (len(series), series.left_out) == (2, 2)
    np.testing.assert_allclose(series.exposure[-1], 200)


@pytest.mark.parametrize(
    ("document", "source", "cause"),
    [
        (fuselage(), None, "no readings from 'visual'"),
        (fuselage(), "probe", "'probe' is unknown"),
        (fuselage(sources={"probe": PROBE}), None, "several crack-size sources"),
        (panel(sources={"visual": None}), None, "strain sources only"),
        (panel(sources={"visual": PROBE}), "fbg", "'fbg' gives strain"),
    ],
)
def test_a_series_that_cannot_be_had_names_the_cause(document, source, cause):
    with pytest.raises(tracking.InvalidInputError, match=cause):
        series_of(document, [], source)
