import json
import re

import numpy as np
import onnx
import pytest

from cracktrack.bundles import Bundle, BundleError, load_bundle, save_bundle, shipped_bundle

SHIPPED = shipped_bundle("reference-panel")
FILES = dict(SHIPPED.files)
STRAIN, STRESS_INTENSITY = FILES["strain.onnx"], FILES["stress_intensity.onnx"]


def refused(message):
    return pytest.raises(BundleError, match=re.escape(message))


def with_manifest(**changes):
    content = json.loads(FILES["manifest.json"]) | changes
    return FILES | {"manifest.json": json.dumps(content).encode()}


def test_a_bundle_survives_a_folder_and_a_database(tmp_path):
    save_bundle(SHIPPED, tmp_path / "copy")
    from_columns = {name: memoryview(content) for name, content in FILES.items()}
    for copy in (load_bundle(tmp_path / "copy"), Bundle.from_files(from_columns)):
        assert (copy.sha256, copy.manifest, copy.files) == (SHIPPED.sha256, SHIPPED.manifest, FILES)


def test_a_shipped_bundle_is_loaded_once():
    assert load_bundle("reference-panel") is SHIPPED


def test_a_shipped_name_is_never_a_path(tmp_path):
    save_bundle(SHIPPED, tmp_path)
    for name in (str(tmp_path), "./reference-panel", ""):
        with refused("the shipped bundles are: reference-panel"):
            shipped_bundle(name)


def test_the_hash_ignores_how_the_manifest_is_laid_out():
    from_windows = b"\xef\xbb\xbf" + FILES["manifest.json"].replace(b"\n", b"\r\n")
    for files in (FILES | {"manifest.json": from_windows}, with_manifest()):
        assert Bundle.from_files(files).sha256 == SHIPPED.sha256


@pytest.mark.parametrize("name", FILES)
def test_a_missing_file_is_named(tmp_path, name):
    save_bundle(SHIPPED, tmp_path)
    (tmp_path / name).unlink()
    with refused(f"missing {name}"):
        load_bundle(tmp_path)


def test_a_missing_folder_is_named(tmp_path):
    with refused("absent': not a folder"):
        load_bundle(tmp_path / "absent")


DAMAGE = {
    "hash mismatch": FILES | {"strain.onnx": STRAIN[:-1]},
    "changed or damaged": FILES | {"stress_intensity.onnx": STRESS_INTENSITY + b"\0"},
    f"records {SHIPPED.sha256}": with_manifest(reference_force_n=1.0),
    "records no sha256": with_manifest(sha256=None),
    "format version 3 is newer": with_manifest(format_version=3, new_field=1),
    "section_mm2: should be a finite number": with_manifest(section_mm2=float("nan")),
    "colour: is not a known field": with_manifest(colour="red"),
    "for each of 1 gauges, got 20": with_manifest(gauges=[SHIPPED.manifest.gauges[0].model_dump()]),
    "manifest.json is not JSON": FILES | {"manifest.json": FILES["manifest.json"][:100]},
    "expected an object, got list": FILES | {"manifest.json": b"[]"},
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_named(message):
    with refused(message):
        Bundle.from_files(DAMAGE[message])


def test_a_network_of_the_wrong_shape_is_refused():
    with refused("strain.onnx: expected an output of shape (8, 20), got (8, 2)"):
        Bundle.from_networks(SHIPPED.manifest, strain=STRESS_INTENSITY, stress_intensity=STRAIN)


def test_a_file_that_is_no_network_is_refused():
    with refused("stress_intensity.onnx does not run"):
        Bundle.from_networks(SHIPPED.manifest, strain=STRAIN, stress_intensity=b"not a network")


def test_a_network_that_gives_nan_is_refused():
    model = onnx.load_from_string(STRAIN)
    healthy = model.graph.initializer[-1]
    healthy.raw_data = np.full(healthy.dims, np.nan, np.float32).tobytes()
    with refused("strain.onnx gives values that are not finite"):
        Bundle.from_networks(
            SHIPPED.manifest, strain=model.SerializeToString(), stress_intensity=STRESS_INTENSITY
        )
