"""What a bundle declares of its errors widens the posterior by as much as it should."""

import pytest

from cracktrack import tracking
from tests.networks import MANIFEST, plate_asset, plate_bundle

EXACT_FRAMES = {"kind": "strain", "noise_microstrain": 1, "load_sd": 0, "offset_sd_microstrain": 0}
FRAME = {"cycles": 0, "microstrain": {"A": 900 + 0.3 * 20**2}}
SLOPE_MICROSTRAIN_PER_MM = 2 * 0.3 * 20


@pytest.mark.parametrize(
    ("errors", "error_microstrain"),
    [
        ({}, 0),
        ({"size_bands": [{"half_length_mm": [2, 40], "strain_rms_microstrain": [3.0, 0.0]}]}, 3),
        ({"strain_relative_rms": [0.05, 0.0]}, 0.05 * 0.3 * 20**2),
    ],
)
def test_a_size_is_known_no_better_than_the_strain_network_allows(errors, error_microstrain):
    asset = plate_asset(
        initial={"size_mm": {"dist": "uniform", "low": 17, "high": 23}},
        sources={"gauges": EXACT_FRAMES},
        filter={"particles": 4000},
    )
    bundle = plate_bundle(errors=MANIFEST["errors"] | errors)
    model = tracking.build_model(tracking.parse_asset(asset), bundle)
    frame = tracking.parse_observation(model, FRAME)
    state, _ = tracking.step(model, tracking.initial_state(model), frame)
    expected_mm = (1 + error_microstrain**2) ** 0.5 / SLOPE_MICROSTRAIN_PER_MM
    size_mm = tracking.estimate(model, state, "plate").diagnosis.size_mm
    assert size_mm.sd == pytest.approx(expected_mm, rel=0.1)
