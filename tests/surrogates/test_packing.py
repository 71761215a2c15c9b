import json

import pytest

from cracktrack.bundles import load_bundle, save_bundle, shipped_bundle
from tests.networks import k_network, strain_network, with_weights_outside
from tests.surrogates.plate_table import DESCRIPTION, DOMAIN, random_cracks, table_text

pytestmark = pytest.mark.usefixtures("_no_report")

HEALTHY = DESCRIPTION.replace('"A",', '"A", healthy_microstrain = 900,').replace(
    '"B",', '"B", healthy_microstrain = 800,'
)
ERRORS = "errors = { strain_rms_microstrain = 2, stress_intensity_relative_rms = 0.01 }\n"


@pytest.fixture
def pack(run, tmp_path):
    def pack(manifest, *flags, k=None):
        (tmp_path / "plate.toml").write_text(manifest)
        (tmp_path / "strain.onnx").write_bytes(strain_network())
        (tmp_path / "stress_intensity.onnx").write_bytes(k or k_network())
        return run("pack", tmp_path / "plate.toml", "--out", tmp_path / "out", *flags)

    return pack


def test_declared_errors_go_into_the_bundle_with_a_warning(pack, tmp_path):
    assert "none was measured here" in pack(HEALTHY + DOMAIN + ERRORS).err
    bundle = load_bundle(tmp_path / "out")
    assert bundle.strain_error_microstrain(20).tolist() == [2, 2]
    assert bundle.files["strain.onnx"] == strain_network()


def test_gauges_in_another_order_than_the_networks_are_pointed_out(pack):
    assert "smallest cracks" not in pack(HEALTHY + DOMAIN + ERRORS).err
    swapped = (
        HEALTHY.replace("= 900", "= 1500").replace("= 800", "= 900").replace("= 1500", "= 800")
    )
    assert "check the gauges' order" in pack(swapped + DOMAIN.replace("40]", "20]") + ERRORS).err


def test_measured_errors_replace_declared_ones(pack, tmp_path):
    (tmp_path / "cases.csv").write_text(table_text(random_cracks(100)))
    pack(DESCRIPTION + DOMAIN + ERRORS, "--cases", tmp_path / "cases.csv", k=k_network(103.0))
    errors = load_bundle(tmp_path / "out").manifest.errors
    assert (errors.cases, errors.stress_intensity_relative_rms) == (100, pytest.approx(0.03))
    assert max(errors.strain_rms_microstrain) < 0.001


def test_cases_that_test_only_a_part_of_the_domain_are_refused(pack, tmp_path):
    (tmp_path / "cases.csv").write_text(table_text(random_cracks(100) * [1, 1, 0.3] + [0, 0, 2]))
    outcome = pack(DESCRIPTION + DOMAIN, "--cases", tmp_path / "cases.csv")
    assert "domain.half_length_mm is 2 to 40, but the cases span only" in outcome.err


def test_an_edited_manifest_is_sealed_again(run, tmp_path):
    save_bundle(shipped := shipped_bundle("reference-panel"), tmp_path)
    edited = json.loads(shipped.files["manifest.json"]) | {"name": "mine"}
    (tmp_path / "manifest.json").write_text(json.dumps(edited))
    assert run("pack", tmp_path / "manifest.json", "--out", tmp_path).status == 0
    manifest = load_bundle(tmp_path).manifest
    assert (manifest.name, manifest.errors) == ("mine", shipped.manifest.errors)


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        (HEALTHY + ERRORS, "domain: is required"),
        (HEALTHY + DOMAIN, "give errors in the manifest, or held-out cases"),
        (DESCRIPTION + DOMAIN + ERRORS, "give each gauge's healthy_microstrain"),
        (HEALTHY + DOMAIN + ERRORS.replace("0.01", "1"), "should be less than 0.5"),
    ],
    ids=["domain", "errors", "healthy", "percent"],
)
def test_what_a_manifest_lacks_is_named(pack, manifest, message):
    outcome = pack(manifest)
    assert (outcome.status, message in outcome.err) == (1, True), outcome.err


def test_a_refused_network_leaves_no_bundle(pack, tmp_path):
    outcome = pack(HEALTHY + DOMAIN + ERRORS, k=with_weights_outside(k_network(), tmp_path))
    assert "refers to an outside file" in outcome.err
    assert not (tmp_path / "out").exists()
