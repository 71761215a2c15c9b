import re
from dataclasses import replace

import numpy as np
import onnx
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

from cracktrack.bundles import load_bundle
from cracktrack_surrogates.build import BuildSettings, build_bundle, train_bundle
from cracktrack_surrogates.cases import sample_cracks, split_cases
from cracktrack_surrogates.database import saved_cases, solve_and_keep, solve_cases
from cracktrack_surrogates.evaluation import held_out_errors
from cracktrack_surrogates.subject import outline_of
from tests.surrogates.independent import rms
from tests.surrogates.small_panel import small_panel

PANEL = small_panel()
SETTINGS = BuildSettings(cases=400, steps=500, seed=3, jobs=2)
BRIEF = replace(SETTINGS, steps=20)
CRACKS = sample_cracks(PANEL.domain, SETTINGS.cases, SETTINGS.seed)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    build_bundle(PANEL, folder, SETTINGS)
    return folder


@pytest.fixture(scope="module")
def cases(folder):
    return saved_cases(folder / "cases.npz", PANEL, CRACKS)


def test_a_built_bundle_is_as_good_as_it_says_on_new_cracks(folder):
    bundle = load_bundle(folder)
    new = solve_cases(PANEL, sample_cracks(PANEL.domain, 60, seed=99))
    strain_error = rms(bundle.strain_microstrain(new.cracks) - new.strain_microstrain)
    k = bundle.stress_intensity_mpa_sqrt_m(new.cracks)
    k_error = rms(k / new.stress_intensity_mpa_sqrt_m - 1)

    assert strain_error < 0.2 * rms(new.strain_microstrain - new.healthy_microstrain)
    assert k_error < 0.04
    declared = bundle.manifest.errors
    assert 0.4 < strain_error / rms(declared.strain_rms_microstrain) < 2.5
    assert 0.4 < k_error / declared.stress_intensity_relative_rms < 2.5


def test_graphs_use_versions_that_onnxruntime_reads(folder):
    for name in ("strain.onnx", "stress_intensity.onnx"):
        model = onnx.load(folder / name)
        assert (model.ir_version, [opset.version for opset in model.opset_import]) == (10, [21])


def test_the_seed_decides_the_bundle(cases):
    first, again, other = (
        train_bundle(PANEL, cases, replace(BRIEF, seed=seed)).sha256 for seed in (1, 1, 2)
    )
    assert first == again != other


def test_test_cases_reach_the_errors_but_not_the_networks(cases):
    spoiled = replace(
        cases,
        strain_microstrain=cases.strain_microstrain.copy(),
        stress_intensity_mpa_sqrt_m=cases.stress_intensity_mpa_sqrt_m.copy(),
    )
    test = split_cases(spoiled).test
    test.strain_microstrain[:] += 1000
    test.stress_intensity_mpa_sqrt_m[:] *= 2
    before, after = (train_bundle(PANEL, table, BRIEF) for table in (cases, spoiled))
    changed = [name for name in before.files if before.files[name] != after.files[name]]
    assert changed == ["manifest.json"]


def test_errors_are_reported_where_they_lie(cases):
    """Only gauge B is wrong, and only for large cracks."""
    strain = cases.strain_microstrain + np.outer(cases.cracks[:, 2] > 12, [0, 3, 0])
    errors = held_out_errors(
        outline_of(PANEL), cases, strain, 1.01 * cases.stress_intensity_mpa_sqrt_m
    )
    assert errors.stress_intensity_relative_rms == pytest.approx(0.01)
    assert errors.size_bands[0].strain_rms_microstrain == (0, 0, 0)
    assert errors.size_bands[-1].strain_rms_microstrain == (0, 3, 0)
    assert sum(region.cases for region in errors.regions.values()) == len(cases)


def test_processes_solve_as_one_does(cases):
    alone = solve_cases(PANEL, CRACKS[195:205])
    assert_allclose(alone.strain_microstrain, cases[195:205].strain_microstrain, rtol=1e-12)


def test_an_interrupted_solve_ends_with_the_same_cases(cases, tmp_path):
    def interrupt(_stage, done, _total):
        if done:
            raise KeyboardInterrupt

    path, reports = tmp_path / "cases.npz", []
    with pytest.raises(KeyboardInterrupt):
        solve_and_keep(path, PANEL, CRACKS[:230], report=interrupt)
    for count in (230, 100):
        resumed = solve_and_keep(path, PANEL, CRACKS[:count], report=lambda *a: reports.append(a))
        assert_array_equal(resumed.strain_microstrain, cases[:count].strain_microstrain)
    assert [done for _, done, _ in reports] == [200, 200, 230, 100]


def test_the_papers_architecture_has_its_layers_and_its_split(cases):
    bundle = train_bundle(PANEL, cases, BuildSettings(architecture="paper", epochs=2))
    shapes = {
        name: [tuple(each.dims) for each in onnx.load_from_string(content).graph.initializer]
        for name, content in bundle.files.items()
        if name.endswith(".onnx")
    }
    assert [shapes["strain.onnx"].count(each) for each in ((3, 70), (70, 1))] == [3, 3]
    assert [shapes["stress_intensity.onnx"].count(each) for each in ((3, 70), (70, 2))] == [1, 1]
    assert list(map(len, split_cases(cases, 0.15))) == [280, 60, bundle.manifest.errors.cases]


def test_the_report_shows_each_picture(folder):
    page = (folder / "report" / "index.html").read_text(encoding="utf-8")
    assert re.findall(r'src="(.*?)"', page) == ["predicted.png", "errors.png", "detectable.png"]
    for path in (folder / "report").glob("*.png"):
        assert imread(path).std() > 0.05


def test_stale_or_damaged_cases_are_not_reused(folder, tmp_path):
    path, cut = folder / "cases.npz", tmp_path / "cut.npz"
    cut.write_bytes(path.read_bytes()[:1000])
    assert saved_cases(path, small_panel(skin={"thickness_mm": 2}), CRACKS) is None
    assert saved_cases(path, PANEL, CRACKS[1:]) is None
    assert saved_cases(cut, PANEL, CRACKS) is None


def test_samples_reach_every_face_of_the_domain_and_no_further():
    assert_array_equal(CRACKS.min(axis=0), PANEL.domain.low)
    assert_array_equal(CRACKS.max(axis=0), PANEL.domain.high)


def test_too_few_cases_are_refused():
    with pytest.raises(ValueError, match="cases: expected at least 100, got 5"):
        BuildSettings(cases=5)
