"""What an ONNX file may hold. These checks read the graph, and come before anything runs it."""

import math
from collections.abc import Iterator

import onnx
from google.protobuf.message import DecodeError, Message

from cracktrack.bundles.errors import BundleError

_STAND_INS = {"Scaler": "Identity", "LinearRegressor": "MatMul", "ArrayFeatureExtractor": "Gather"}
# Arithmetic on each crack by itself: nothing that loops, branches, draws at random or loads code.
_OPERATORS = {
    "": """
        Gemm MatMul Einsum Add Sub Mul Div Neg Abs Sign Pow Sqrt Reciprocal Exp Log Erf
        Sin Cos Tan Asin Acos Atan Sinh Cosh Asinh Acosh Atanh Floor Ceil Round
        Tanh Sigmoid HardSigmoid HardSwish Swish Relu LeakyRelu PRelu Elu Selu Celu Gelu Mish
        Softplus Softsign Softmax BatchNormalization LayerNormalization
        Min Max Sum Mean Clip Where Less LessOrEqual Greater GreaterOrEqual Equal And Or Not
        ReduceSum ReduceSumSquare ReduceMean ReduceMin ReduceMax ReduceProd ReduceL1 ReduceL2
        Constant ConstantOfShape Identity Cast CastLike Shape Reshape Flatten Squeeze Unsqueeze
        Transpose Concat Split Slice Gather Expand Tile
        """,
    "ai.onnx.ml": " ".join(_STAND_INS),
}
_TRIAL_ROWS = 64
_MOST_NODES = 5_000
_MOST_VALUES_PER_CRACK = 100_000  # in all layers; the panel paper's twenty networks have 4,200


def check_graph(name: str, content: bytes) -> None:
    """Raise `BundleError` unless this is a plain function from (n, 3), of bounded cost."""
    model = _parsed(name, content)
    _check_self_contained(name, model)
    _check_operators(name, model)
    _check_cost(name, _with_rows_fixed(name, model))


def check_self_contained(name: str, content: bytes) -> None:
    _check_self_contained(name, _parsed(name, content))


def _parsed(name: str, content: bytes) -> onnx.ModelProto:
    try:
        model = onnx.load_model_from_string(content)
    except DecodeError:
        raise BundleError(f"{name} is not an ONNX model, or is cut short") from None
    if not model.graph.node:
        raise BundleError(f"{name} is not an ONNX model, or has an empty graph")
    return model


def _check_self_contained(name: str, model: onnx.ModelProto) -> None:
    for tensor in _tensors(model):
        if tensor.data_location == onnx.TensorProto.EXTERNAL or tensor.external_data:
            where = next(
                (each.value for each in tensor.external_data if each.key == "location"), ""
            )
            raise BundleError(
                f"{name} refers to an outside file, {where!a:.100}; "
                "save the model with its weights inside it, not as external data"
            )


def _tensors(message: Message) -> Iterator[onnx.TensorProto]:
    """Wherever they hide: in attributes, subgraphs, functions and sparse tensors too."""
    if isinstance(message, onnx.TensorProto):
        yield message
        return
    for field, value in message.ListFields():
        if field.message_type is not None:
            for part in [value] if isinstance(value, Message) else value:
                yield from _tensors(part)


def _check_operators(name: str, model: onnx.ModelProto) -> None:
    nodes = model.graph.node
    if model.functions:
        raise BundleError(f"{name} defines functions of its own; export it with them inlined")
    if len(nodes) > _MOST_NODES:
        raise BundleError(f"{name} has {len(nodes):,} nodes, over the limit of {_MOST_NODES:,}")
    used = {("" if node.domain == "ai.onnx" else node.domain, node.op_type) for node in nodes}
    refused = [
        f"{domain}.{operator}" if domain else operator
        for domain, operator in used
        if operator not in _OPERATORS.get(domain, "").split()
    ]
    if refused:
        listed = ", ".join(sorted(map(ascii, refused)))
        raise BundleError(f"{name} uses operators that a bundle may not: {listed:.300}")


def _with_rows_fixed(name: str, model: onnx.ModelProto) -> onnx.ModelProto:
    """The model for a batch of known size, without the shapes that it claims for its layers."""
    graph = model.graph
    weights = {tensor.name for tensor in graph.initializer}
    inputs = [each for each in graph.input if each.name not in weights]
    if len(inputs) != 1 or len(graph.output) != 1:
        raise BundleError(
            f"{name}: expected one input and one output, got {len(inputs)} and {len(graph.output)}"
        )
    given = inputs[0].type.tensor_type
    if given.elem_type != onnx.TensorProto.FLOAT:
        raise BundleError(f"{name}: expected an input of float32; export it in single precision")
    sizes = [each.dim_value if each.dim_value > 0 else "n" for each in given.shape.dim]
    if sizes not in (["n", 3], ["n", "n"]):
        raise BundleError(
            f"{name}: expected an input of shape (n, 3), with n left free for the number of "
            f"cracks, got ({', '.join(map(str, sizes)):.60})"
        )
    given.shape.dim[0].dim_value, given.shape.dim[1].dim_value = _TRIAL_ROWS, 3
    for node in graph.node:
        if node.domain == "ai.onnx.ml":
            _make_standard(graph, node)
    if all(each.domain not in ("", "ai.onnx") for each in model.opset_import):
        model.opset_import.append(onnx.helper.make_opsetid("", 17))
    graph.ClearField("value_info")
    graph.output[0].type.tensor_type.ClearField("shape")
    return model


def _make_standard(graph: onnx.GraphProto, node: onnx.NodeProto) -> None:
    """Shapes are not inferred through these operators, so one of the same shape stands in."""
    attributes = {each.name: each for each in node.attribute}
    if node.op_type == "LinearRegressor":
        targets = max(attributes["targets"].i, 1) if "targets" in attributes else 1
        weights = len(attributes["coefficients"].floats) if "coefficients" in attributes else 0
        node.input.append(name := f"{len(graph.input)} coefficients")
        shape = weights // targets, targets
        graph.input.append(onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape))
    node.ClearField("attribute")
    if node.op_type == "ArrayFeatureExtractor":
        node.attribute.append(onnx.helper.make_attribute("axis", -1))
    node.domain, node.op_type = "", _STAND_INS[node.op_type]


def _check_cost(name: str, model: onnx.ModelProto) -> None:
    """A small file can still ask for all the memory there is."""
    if model.graph.sparse_initializer:
        raise BundleError(f"{name} has sparse weights; save them as dense ones")
    try:
        model = onnx.shape_inference.infer_shapes(model, strict_mode=True, data_prop=True)
    except (onnx.shape_inference.InferenceError, onnx.checker.ValidationError, ValueError) as error:
        raise BundleError(f"{name} is not a valid graph: {error!s:.300}".strip()) from None
    graph, values = model.graph, 0
    shapes = {each.name: each.type.tensor_type for each in (*graph.value_info, *graph.output)}
    for node in graph.node:
        is_stored = node.op_type == "Constant" and all(
            each.name != "sparse_value" for each in node.attribute
        )
        for output in filter(None, () if is_stored else node.output):
            if (size := _size(shapes.get(output))) is None:
                raise BundleError(
                    f"{name}: the size of {output!a:.80}, from {node.op_type}, "
                    "does not follow from the number of cracks"
                )
            values += size
    if (per_crack := values // _TRIAL_ROWS) > _MOST_VALUES_PER_CRACK:
        raise BundleError(
            f"{name} is too large: it computes {per_crack:,} values for each crack, "
            f"over the limit of {_MOST_VALUES_PER_CRACK:,}"
        )


def _size(tensor: onnx.TypeProto.Tensor | None) -> int | None:
    if tensor is None or not tensor.HasField("shape"):
        return None
    known = all(each.HasField("dim_value") and each.dim_value >= 0 for each in tensor.shape.dim)
    return math.prod(each.dim_value for each in tensor.shape.dim) if known else None
