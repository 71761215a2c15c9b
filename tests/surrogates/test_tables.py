import numpy as np
import pytest
from numpy.testing import assert_allclose

from cracktrack import tracking
from cracktrack.bundles import load_bundle, vet_bundle
from cracktrack_surrogates import coverage
from cracktrack_surrogates.cases import Cases
from cracktrack_surrogates.holding_out import splits_by_level
from tests.networks import HEALTHY, plate_asset
from tests.surrogates.independent import rms
from tests.surrogates.plate_table import (
    DESCRIPTION,
    DOMAIN,
    grid_of_cracks,
    random_cracks,
    response,
    table_text,
)

pytestmark = pytest.mark.usefixtures("_no_report")

CRACKS = random_cracks(300)
TEXT = table_text(CRACKS)
LEVELS = np.linspace(-20, 20, 5)
GRID = grid_of_cracks(LEVELS, LEVELS, [2, 10, 20, 30, 40])


@pytest.fixture
def train(run, tmp_path):
    def train(text, *flags, description=DESCRIPTION, encoding="utf-8", steps=5):
        (tmp_path / "plate.toml").write_text(description)
        (tmp_path / "cases.csv").write_bytes(text.encode(encoding))
        files = tmp_path / "plate.toml", tmp_path / "cases.csv"
        return run("train", *files, "--out", tmp_path / "out", "--steps", steps, *flags)

    return train


def cases_of(cracks):
    return Cases(cracks, response(cracks)[:, 2:], response(cracks)[:, :2], np.zeros(2))


@pytest.mark.parametrize(
    "flags", [(), ("--architecture", "paper", "--epochs", 60, "--jobs", 1)], ids=["shared", "paper"]
)
@pytest.mark.slow
def test_a_table_gives_a_bundle_that_holds_between_its_cases(train, tmp_path, flags):
    assert train(table_text(CRACKS, tilt=0.2), *flags, steps=600).status == 0
    bundle, new = vet_bundle(load_bundle(tmp_path / "out").files), 0.9 * random_cracks(200, 1) + 1
    k, strain = np.hsplit(response(new, tilt=0.2), 2)
    assert rms(bundle.stress_intensity_mpa_sqrt_m(new) / k - 1) < 0.005
    assert rms(bundle.strain_microstrain(new) - strain) < 2  # ignoring the tilt would give 16
    assert bundle.manifest.errors.cases == 45
    assert bundle.manifest.domain.low == pytest.approx(CRACKS.min(axis=0))


def test_a_crack_at_one_known_place_is_learned_by_its_size(train, tmp_path):
    outcome = train(table_text(grid_of_cracks([5], [0], np.linspace(2, 40, 30))), steps=200)
    assert "only 4 held-out cases" in outcome.err
    bundle, cracks = load_bundle(tmp_path / "out"), np.array([[5, 0, 21.0], [6, -1, 33], [4, 1, 9]])
    assert (bundle.manifest.domain.x_mm, bundle.manifest.domain.y_mm) == ((4, 6), (-1, 1))
    k, strain = np.hsplit(response(cracks), 2)
    assert_allclose(bundle.stress_intensity_mpa_sqrt_m(cracks), k, rtol=0.01)
    assert_allclose(bundle.strain_microstrain(cracks[:1]), strain[:1], atol=1)
    # A step of 1 mm toward a gauge that is 85 mm off changes a real crack's signal by over 2%.
    assert_allclose(bundle.strain_microstrain(cracks) - HEALTHY, strain - HEALTHY, rtol=0.05)


def test_the_order_and_saving_of_a_table_change_nothing(train):
    header, *rows = TEXT.splitlines()
    resaved = "\r\n".join(["Job-1", header.upper(), *rows[::-1], rows[7]])
    resaved = resaved.replace(",", ";").replace(".", ",")
    assert train(resaved, encoding="utf-16").out == train(TEXT).out != ""


def test_other_units_are_converted(train, tmp_path):
    text = table_text(CRACKS, k_times=1 / 1.098843, strain_times=1e-6)
    assert train(text, "--k-unit", "ksi_sqrt_in", "--strain-unit", "strain").status == 0
    bundle, k = load_bundle(tmp_path / "out"), response(CRACKS)[:, :2]
    assert [gauge.healthy_microstrain for gauge in bundle.manifest.gauges] == [900, 800]
    assert_allclose(bundle.stress_intensity_mpa_sqrt_m(CRACKS), k, rtol=1e-3)


FAULTY_TABLES = {
    "give its unit with --k-unit": table_text(CRACKS, k_times=1000**0.5),
    "give its unit with --strain-unit": table_text(CRACKS, strain_times=1e-6),
    "does not look like millimeters": table_text(CRACKS / 1000),
    "add a row with half_length_mm = 0": TEXT.replace(",,0,,,900,800\n", ""),
    "strains must be totals": TEXT.replace(",900,800", ",0,0"),
    "expected a column 'B'": TEXT.replace(",A,B", ",A,C"),
    "line 303, column 'K_left': expected a mode I K above 0": TEXT + "0,0,9,-1,1,900,800\n",
    "line 303, column 'A': expected a number, got an empty": TEXT + "0,0,9,1,1,,800\n",
    "line 303, column 'x_mm': 200 is off the outline": TEXT + "200,0,9,1,1,900,800\n",
    "no case has x_mm between -60 and 60": table_text(
        grid_of_cracks([-60, 60], LEVELS, [5, 9, 40])
    ),
    "at least 20 different cracks": table_text(CRACKS[:19]),
}


@pytest.mark.parametrize("message", FAULTY_TABLES)
def test_a_faulty_table_is_named_before_anything_is_written(train, tmp_path, message):
    outcome = train(FAULTY_TABLES[message])
    assert (outcome.status, message in outcome.err) == (1, True), outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[2, 40]", "[2, 80]", "the cases span only"),
        ("x_mm = 90", "x_mm = 190", "gauge 'B' at (190, 0) is off the outline"),
        ('"B"', '"a"', "would share a column"),
        ("section_mm2 = 500", "", "section_mm2: is required"),
    ],
)
def test_a_faulty_description_is_named(train, right, wrong, message):
    assert message in train(TEXT, description=(DESCRIPTION + DOMAIN).replace(right, wrong)).err


def test_a_grid_is_tested_between_its_lines(train, tmp_path):
    """K is a fifth higher on every other line in x, which the lines beside do not foretell."""
    grid = grid_of_cracks(LEVELS, LEVELS[::2], np.linspace(2, 40, 30))
    header, healthy, *rows = table_text(grid).splitlines()
    rippled = table_text(grid, k_times=1.2).splitlines()[2:]
    rows = np.where(np.abs(grid[:, 0]) == 10, rippled, rows)
    assert train("\n".join([header, healthy, *rows]), steps=300).status == 0
    errors = load_bundle(tmp_path / "out").manifest.errors
    assert list(errors.regions) == ["bays", "Between levels of x_mm", "Between levels of y_mm"]
    assert errors.regions["bays"].stress_intensity_relative_rms < 0.1
    assert errors.stress_intensity_relative_rms == pytest.approx(1 - 1 / 1.2, abs=0.01)


def test_centers_that_drift_as_cracks_grow_count_as_levels():
    paths = grid_of_cracks([-20, 0, 20], [0], np.linspace(2, 40, 40))
    paths[:, :2] += paths[:, 2:] / 50
    cases = coverage.with_fixed_axes(cases_of(paths))
    ((axis, split),) = splits_by_level(cases, seed=0)
    assert (axis, np.ptp(cases.cracks[:, 1])) == ("x_mm", 0)
    assert (np.abs(split.test.cracks[:, 0]) < 1).sum() == len(split.test) == 40


def test_a_hole_among_the_cases_is_pointed_out_in_every_estimate(train, tmp_path):
    many = random_cracks(3000)
    for cracks in (CRACKS, GRID, many):
        assert list(coverage.holes(coverage.extent_of(cracks), cracks)) == []
    assert "far from any case" in train(table_text(many[np.abs(many[:, 0]) > 8])).err
    model = tracking.build_model(tracking.parse_asset(plate_asset()), load_bundle(tmp_path / "out"))
    warnings = tracking.estimate(model, tracking.initial_state(model), "plate").warnings
    assert "far from any case" in {each.code: each.message for each in warnings}["bundle_caution"]
