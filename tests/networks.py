"""A bundle that a user could have made elsewhere: a wide plate in closed form, with two gauges."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from cracktrack.bundles import Bundle, Manifest
from cracktrack.bundles.seal import sealed_files

STRESS_MPA, HEALTHY = 100.0, [900.0, 800.0]
MANIFEST = {
    "name": "plate",
    "reference_force_n": 50_000,
    "section_mm2": 500,
    "outline": {"width_mm": 250, "height_mm": 200, "stringer_x_mm": [], "stringer_y_mm": [-99, 99]},
    "domain": {"x_mm": [-20, 20], "y_mm": [-20, 20], "half_length_mm": [2, 40]},
    "gauges": [
        {"name": "A", "x_mm": -90, "y_mm": 0, "healthy_microstrain": HEALTHY[0]},
        {"name": "B", "x_mm": 90, "y_mm": 0, "healthy_microstrain": HEALTHY[1]},
    ],
    "errors": {
        "cases": 0,
        "stress_intensity_relative_rms": 0.0,
        "strain_rms_microstrain": [0.0, 0.0],
        "size_bands": [{"half_length_mm": [2, 40], "strain_rms_microstrain": [0.0, 0.0]}],
    },
}


def graph(*steps, rows="n", kind=TensorProto.FLOAT, **constants):
    """Each step is (operator, inputs, output, attributes), from `x` to `y`."""
    nodes = [
        helper.make_node(op, ins.split(), [out], **dict(*more)) for op, ins, out, *more in steps
    ]
    arrays = {name: np.asarray(each) for name, each in constants.items()}
    weights = [
        numpy_helper.from_array(each if each.dtype == int else each.astype(np.float32), name)
        for name, each in arrays.items()
    ]
    x = helper.make_tensor_value_info("x", kind, [rows, 3])
    y = helper.make_tensor_value_info("y", kind, [rows, None])
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 1)]
    made = helper.make_graph(nodes, "made elsewhere", [x], [y], weights)
    return helper.make_model(made, ir_version=9, opset_imports=opsets).SerializeToString()


def k_network(stress_mpa=STRESS_MPA, **options):
    """σ√(πa) at both tips."""
    steps = ("MatMul", "x pi", "pi_a"), ("Sqrt", "pi_a", "root"), ("Mul", "root stress", "y")
    return graph(*steps, pi=[[0, 0], [0, 0], [np.pi / 1000] * 2], stress=stress_mpa, **options)


def strain_network(healthy=HEALTHY, gain=1.0):
    """Gauge A gains 0.3 a², and B loses 0.1 a²."""
    steps = ("Mul", "x x", "squares"), ("Gemm", "squares slopes healthy", "y")
    return graph(*steps, slopes=gain * np.array([[0, 0], [0, 0], [0.3, -0.1]]), healthy=healthy)


def plate_files(strain=None, k=None, **changes):
    manifest = Manifest.model_validate(MANIFEST | changes)
    return sealed_files(manifest, strain or strain_network(), k or k_network())


def plate_bundle(**changes):
    return Bundle.from_files(plate_files(**changes))


def with_weights_outside(model, folder):
    path = folder / "outside.onnx"
    options = {"save_as_external_data": True, "location": "weights.bin", "size_threshold": 0}
    onnx.save_model(onnx.load_from_string(model), path, **options)
    return path.read_bytes()


def plate_asset(bundle="plate", **changes):
    return {
        "structure": {"kind": "surrogate", "bundle": bundle},
        "load": {"max_force_n": 50_000, "ratio": 0.0},
        "growth": {"law": "paris", "units": "m,MPa_sqrt_m", "ln_c": -23.0, "m": 3.0, "scatter": 0},
        "initial": {"size_mm": 10},
        "failure": {"size_mm": 30},
        "sources": {"gauges": {"kind": "strain", "noise_microstrain": 5}},
        "filter": {"particles": 500},
    } | changes


def plate_life_cycles(stress_mpa=STRESS_MPA):
    """Of `plate_asset`, in closed form."""
    return 2 * (0.010**-0.5 - 0.030**-0.5) / (np.exp(-23.0) * (stress_mpa * np.sqrt(np.pi)) ** 3)
