import io
import re
import zipfile

import numpy as np
import pytest
from onnx import TensorProto

from cracktrack.bundles import Bundle, BundleError, load_bundle, shipped_bundle, vet_bundle
from cracktrack.bundles.archives import archive_of, files_in
from tests.networks import (
    HEALTHY,
    graph,
    k_network,
    plate_files,
    strain_network,
    with_weights_outside,
)

FILES = plate_files()
TWO = np.ones((3, 2))


def refused(message):
    return pytest.raises(BundleError, match=re.escape(message))


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_sound_bundles_pass():
    assert vet_bundle(FILES).stress_intensity_mpa_sqrt_m([[0, 0, 10]]) == pytest.approx(
        100 * np.sqrt(np.pi / 100)
    )
    assert vet_bundle(shipped_bundle("reference-panel").files).manifest.format_version == 1


def test_a_reshape_to_the_batchs_own_size_passes():
    """As PyTorch writes `x.view(x.size(0), -1)`."""
    steps = [
        ("Shape", "x", "shape"),
        ("Gather", "shape zero", "n"),
        ("Unsqueeze", "n axes", "rows"),
        ("Concat", "rows rest", "target", {"axis": 0}),
        ("Reshape", "x target", "flat"),
        ("Gemm", "flat slopes healthy", "y"),
    ]
    strain = graph(*steps, zero=0, axes=[0], rest=[-1], slopes=TWO, healthy=HEALTHY)
    assert vet_bundle(plate_files(strain)).strain_microstrain([[1, 2, 3]]).tolist() == [[906, 806]]


def test_a_pipeline_passes_as_scikit_learn_exports_it():
    ml = {"domain": "ai.onnx.ml"}
    line = {"coefficients": [1.0, 0, 0, 2], "intercepts": HEALTHY, "targets": 2}
    steps = [
        ("Scaler", "x", "scaled", ml | {"offset": [0.0] * 3, "scale": [0.5] * 3}),
        ("ArrayFeatureExtractor", "scaled columns", "chosen", ml),
        ("LinearRegressor", "chosen", "fitted", ml | line),
        ("Reshape", "fitted column", "y"),
    ]
    bundle = vet_bundle(plate_files(graph(*steps, columns=[0, 2], column=[-1, 1])))
    assert bundle.strain_microstrain([[2, 0, 4], [4, 0, 8]]).tolist() == [[901, 804], [902, 808]]


FAULTY_K = {
    "is not an ONNX model": b"\xff" * 50,
    "may not: 'RandomNormalLike'": graph(("RandomNormalLike", "x", "y")),
    "may not: 'com.example.Fast'": graph(("Fast", "x", "y", {"domain": "com.example"})),
    "with n left free for the number of cracks, got (1, 3)": k_network(rows=1),
    "expected an input of float32": k_network(kind=TensorProto.DOUBLE),
    "is not a valid graph": graph(("MatMul", "x w", "y"), w=np.ones((4, 2))),
    "expected an output of shape (8, 2), got (8, 3)": graph(("Abs", "x", "y")),
    "computes 1,000,000,000 values for each crack": graph(
        ("Expand", "one size", "y"), one=1.0, size=[64, 10**9]
    ),
    "does not follow from the number of cracks": graph(
        ("ReduceMax", "x", "top", {"axes": [0], "keepdims": 0}),
        ("Cast", "top", "size", {"to": TensorProto.INT64}),
        ("Expand", "one size", "y"),
        one=1.0,
    ),
    "not finite, at x =": graph(  # only inside the domain, where |x| < 5
        ("Mul", "x x", "squares"),
        ("Gemm", "squares w less", "gap"),
        ("Sqrt", "gap", "y"),
        w=[[1.0, 1], [0, 0], [0, 0]],
        less=-25.0,
    ),
    "depends on the rest of its batch": graph(
        ("MatMul", "x w", "z"), ("Softmax", "z", "y", {"axis": 0}), w=TWO
    ),
    "a K that is not positive": k_network(-100.0),
    "K is typically 31.6 times σ√(πa)": k_network(100 * 1000**0.5),
    "K is typically 0.01 times": k_network(1.0),
    "is too large: 16,777,217 bytes": bytes(16 * 2**20 + 1),
}


@pytest.mark.parametrize("message", FAULTY_K)
def test_a_faulty_network_is_refused_by_name_with_the_cause(message):
    with refused(message) as caught:
        vet_bundle(plate_files(k=FAULTY_K[message]))
    assert "stress_intensity.onnx" in str(caught.value)


@pytest.mark.parametrize(
    ("strain", "message"),
    [
        (strain_network([9e-4, 8e-4], 1e-6), "does not look like microstrain"),
        (strain_network([0.0, 0.0]), "strains must be totals"),
    ],
    ids=["unit", "changes"],
)
def test_strains_that_are_not_the_gauges_totals_are_refused(strain, message):
    with refused(message):
        vet_bundle(plate_files(strain))


@pytest.mark.parametrize("read", [vet_bundle, Bundle.from_files])
def test_weights_in_another_file_are_refused_even_where_it_exists(read, tmp_path, monkeypatch):
    files = plate_files(k=with_weights_outside(k_network(), tmp_path))
    monkeypatch.chdir(tmp_path)
    with refused("stress_intensity.onnx refers to an outside file, 'weights.bin'"):
        read(files)


def test_a_zipped_folder_is_read_as_a_file_manager_writes_it(tmp_path):
    entries = {f"My plate/{name}": content for name, content in FILES.items()}
    extras = {"__MACOSX/My plate/._manifest.json": b"", "My plate/report/index.html": b""}
    (tmp_path / "plate.ZIP").write_bytes(zipped(entries | extras))
    assert load_bundle(tmp_path / "plate.ZIP").files == FILES == files_in(archive_of(FILES))


LINK = zipfile.ZipInfo("strain.onnx")
LINK.external_attr = 0o120777 << 16
FAULTY_ARCHIVES = {
    "not a sound zip archive": archive_of(FILES)[:-30],
    "refers to a place outside": zipped({"../strain.onnx": b""}),
    "is a link to an outside file": zipped({LINK: b"elsewhere.onnx"}),
    "more than one strain.onnx": zipped({"a/strain.onnx": b"", "b\\strain.onnx": b""}),
    "strain.onnx is too large": zipped({"strain.onnx": bytes(17 * 2**20)}),
    "another method than deflate": zipped(FILES, zipfile.ZIP_BZIP2),
}


@pytest.mark.parametrize("message", FAULTY_ARCHIVES)
def test_a_faulty_archive_is_refused_with_the_cause(message):
    with refused(message):
        files_in(FAULTY_ARCHIVES[message])
