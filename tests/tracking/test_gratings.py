import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.tracking import InvalidInputError
from cracktrack.tracking.gratings import FbgCalibration
from cracktrack.tracking.validation import validate
from cracktrack.tracking.wavelengths import as_strain
from tests.assets import estimate_after, model_of, panel, trouble
from tests.tracking.gratings import (
    BY_COEFFICIENT,
    BY_GRATING,
    CHANNELS,
    GAUGES,
    fbg_panel,
    wavelengths_nm,
)

BY_CHANNEL = {
    "A": {"base_nm": 1530, "channel": 1},
    "B": {"base_nm": 1534, "channel": 1},
    "C": {"base_nm": 1550, "channel": 1, "window_nm": [1549, 1558]},
    "D": {"base_nm": 1530, "channel": 2},
}


def converted(asset, **fields):
    model = model_of(asset)
    return as_strain(model, tracking.parse_observation(model, {"cycles": 0, **fields}))


def with_fbg(**fbg):
    return panel(sources={"fbg": {"kind": "strain", "noise_microstrain": 10, "fbg": fbg}})


def test_a_shift_of_1_209_nm_at_1550_is_a_thousand_microstrain():
    asset = with_fbg(gauges={"S01": {"base_nm": 1550}, "S02": {"base_nm": 1550}})
    frame = converted(asset, source="fbg", wavelength_nm={"S01": 1551.209, "S02": 0})
    assert frame.microstrain == {"S01": pytest.approx(1000), "S02": None}


def test_an_unloaded_grating_takes_the_temperature_out_and_leaves_none_for_the_filter():
    read = wavelengths_nm({"S01": 600}, temperature_c=-30)
    frame = converted(fbg_panel(**BY_GRATING), wavelength_nm=read, temperature_c=-30)
    assert (frame.microstrain, frame.temperature_c) == ({"S01": pytest.approx(600)}, None)


def test_a_gauge_is_lost_with_its_compensator():
    read = wavelengths_nm({"S01": 600}) | {"T": None}
    assert converted(fbg_panel(**BY_GRATING), wavelength_nm=read).microstrain == {"S01": None}


@pytest.mark.parametrize(
    ("peaks_nm", "expected"),
    [
        ({1: [1557.0, 1531.0, 1532.5], 2: [1533.0]}, [1531.0, 1532.5, 1557.0, 1533.0]),
        ({1: [1534.5, 1550.2]}, [None, 1534.5, 1550.2, None]),  # the first peak is lost
        ({1: [1530.1, 1530.4, 1545.0], 3: [1530.0]}, [None] * 4),  # a split peak, and strays
    ],
)
def test_peaks_go_to_gratings_by_channel_and_window(peaks_nm, expected):
    calibration = validate(FbgCalibration, {"gauges": BY_CHANNEL})
    assert tracking.assign_peaks(calibration, peaks_nm) == dict(zip("ABCD", expected, strict=True))


def test_raw_peaks_give_what_named_wavelengths_do():
    named = wavelengths_nm({name: 500 + index for index, name in enumerate(GAUGES[1:])}, 40)
    peaks = {}
    for name, value in reversed(named.items()):
        peaks.setdefault(str(CHANNELS.get(name, 1)), []).append(value)
    asset = fbg_panel(**BY_GRATING)
    expected = converted(asset, wavelength_nm=named).microstrain | {GAUGES[0]: None}
    assert converted(asset, peaks_nm=peaks).microstrain == expected


@pytest.mark.parametrize(
    "compensation",
    [BY_GRATING, BY_COEFFICIENT, BY_COEFFICIENT | {"microstrain_per_c": 25}, {}],
    ids=["grating", "coefficient", "wrong coefficient", "learned"],
)
def test_a_crack_is_sized_through_a_swing_of_temperature(compensation):
    asset = fbg_panel(1000, **compensation)
    crack, rows = tracking.simulate(model_of(asset), seed=3), []
    counts = np.linspace(0, 0.8 * crack.life_cycles, 8).tolist()
    for cycles, celsius in zip(counts, [20, 45, -30, 60, 10, -20, 35, 55], strict=True):
        read = wavelengths_nm(crack.reading("fbg", cycles)["microstrain"], celsius)
        rows.append({"cycles": cycles, "wavelength_nm": read, "temperature_c": celsius})
    estimate = estimate_after(asset, rows)
    size = estimate.diagnosis.size_mm
    assert abs(size.mean - crack.at(counts[-1]).size_mm) < 3 * size.sd < 10
    assert set(trouble(estimate.warnings)) <= {"one_gauge_only"}


@pytest.mark.parametrize(
    ("gauges", "complaint"),
    [
        ({"S01": {"base_nm": 1.55}}, "base_nm: should be greater"),
        ({"S99": {"base_nm": 1550}}, "sources.fbg.fbg.gauges.S99: unknown gauge"),
        ({"S01": {"base_nm": 1550, "compensator": "T"}}, "not one of compensators"),
        ({"S01": {"base_nm": 1550, "microstrain_per_c": 30}}, "together"),
        ({"S01": {"base_nm": 1550, "window_nm": [1551, 1555]}}, "from below to above"),
        ({"S01": {"base_nm": 1550, **BY_COEFFICIENT, **BY_GRATING}}, "not both"),
        ({"S01": {"base_nm": 1550, **BY_COEFFICIENT}, "S02": {"base_nm": 1540}}, "every gauge"),
        ({"S01": BY_CHANNEL["A"], "S02": {"base_nm": 1540}}, "every grating a channel"),
        ({"S01": BY_CHANNEL["A"], "S02": BY_CHANNEL["A"]}, "overlap on channel 1"),
        ({"S01": BY_CHANNEL["C"], "S02": {"base_nm": 1555, "channel": 1}}, "overlap"),
    ],
)
def test_a_calibration_that_cannot_be_right_is_refused(gauges, complaint):
    with pytest.raises(InvalidInputError, match=complaint):
        model_of(with_fbg(gauges=gauges))


@pytest.mark.parametrize(
    ("asset", "fields", "complaint"),
    [
        (panel(), {"wavelength_nm": {"S01": 1550}}, "needs the gratings' calibration"),
        (fbg_panel(), {"wavelength_nm": {"S99": 1550}}, "wavelength_nm.S99: unknown grating"),
        (fbg_panel(), {"wavelength_nm": {"S01": 0.71}}, "whole wavelengths in nm"),
        (fbg_panel(), {"peaks_nm": {"1": [1520700]}}, "whole wavelengths in nm"),
        (fbg_panel(), {"peaks_nm": {}, "wavelength_nm": {}}, "give one of"),
        (fbg_panel(), {"microstrain": {}, "wavelength_nm": {}}, "should be left out"),
        (fbg_panel(**BY_COEFFICIENT), {"wavelength_nm": {}}, "temperature_c: is required"),
        (with_fbg(gauges={"S01": {"base_nm": 1550}}), {"peaks_nm": {}}, "needs a channel"),
    ],
)
def test_a_frame_that_cannot_be_converted_is_refused(asset, fields, complaint):
    with pytest.raises(InvalidInputError, match=complaint):
        converted(asset, source="fbg", **fields)
