import numpy as np
import pytest
from scipy.stats import chi2

from cracktrack.bundles import save_bundle, shipped_bundle
from cracktrack_surrogates.report.detection import detectable_mm
from tests.networks import MANIFEST, plate_bundle

BUNDLE = shipped_bundle("reference-panel")


@pytest.mark.parametrize("center_mm", [(0, 0), (-150, 100), (80, -10)])
def test_simulated_frames_show_the_mapped_crack_nine_times_in_ten(center_mm):
    (size_mm,) = detectable_mm(BUNDLE, np.array([center_mm]), noise_microstrain=6)
    healthy = np.array([gauge.healthy_microstrain for gauge in BUNDLE.manifest.gauges])
    signal = BUNDLE.strain_microstrain([[*center_mm, size_mm]]) - healthy
    rng, count = np.random.default_rng(0), 20_000
    errors = rng.normal(0, 6, (count, 20)) + rng.normal(0, 25, (count, 1))
    errors += healthy * rng.normal(0, 0.02, (count, 1))
    precision = np.linalg.inv(np.cov(errors.T))
    alarms = [
        np.mean(np.sum(frames @ precision * frames, axis=1) > chi2.isf(0.01, 20))
        for frames in (errors, errors + signal)
    ]
    assert alarms == [pytest.approx(0.01, abs=0.003), pytest.approx(0.9, abs=0.015)]


def test_the_map_is_cut_at_both_ends_of_the_domain():
    sizes_mm = [detectable_mm(plate_bundle(), np.zeros((1, 2)), noise)[0] for noise in (5, 500)]
    assert 2 < sizes_mm[0] < 40 < sizes_mm[1] == np.inf
    assert detectable_mm(BUNDLE, np.array([[75, -10.5]]), noise_microstrain=0.01) == [5]


def test_names_stay_text_in_the_page_the_pictures_and_the_csv(run, tmp_path):
    names = "=1+$\\oops$", "<b>应变</b>"
    gauges = [each | {"name": name} for each, name in zip(MANIFEST["gauges"], names, strict=True)]
    save_bundle(plate_bundle(name="<script>", gauges=gauges), tmp_path)
    assert run("report", tmp_path, "--out", tmp_path, "--noise", 500).status == 0
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "&lt;b&gt;应变" in page
    assert "over 40 mm" in page
    (tmp_path / "cracks.csv").write_text("x_mm,y_mm,half_length_mm\n0,0,10\n")
    assert ",'=1+" in run("predict", tmp_path, tmp_path / "cracks.csv").out
