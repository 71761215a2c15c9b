"""Writes a NumPy function of cracks as an ONNX graph, by running it on a stand-in array.

So each surrogate is written once, and what is exported cannot differ from what was trained.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
import onnx
from numpy.lib.mixins import NDArrayOperatorsMixin
from onnx import TensorProto, helper, numpy_helper

from cracktrack.physics.arrays import Floats

# onnx writes its newest versions by default, which onnxruntime does not read yet.
_IR_VERSION, _OPSET = 10, 21
_INPUT = "cracks_mm"
_OPERATORS = {
    "add": "Add",
    "subtract": "Sub",
    "multiply": "Mul",
    "divide": "Div",
    "matmul": "MatMul",
    "maximum": "Max",
    "sqrt": "Sqrt",
    "tanh": "Tanh",
    "sin": "Sin",
}


def to_onnx(function: Callable[[Floats], Floats], output: str, width: int) -> bytes:
    """`function` maps (n, 3) to (n, width), with `np.hstack` and the operations above alone."""
    graph = _Graph()
    result = cast(_Traced, function(cast(Floats, _Traced(graph, _INPUT))))
    graph.nodes.append(helper.make_node("Identity", [result.name], [output]))
    model = helper.make_model(
        helper.make_graph(
            graph.nodes,
            output,
            [helper.make_tensor_value_info(_INPUT, TensorProto.FLOAT, ["n", 3])],
            [helper.make_tensor_value_info(output, TensorProto.FLOAT, ["n", width])],
            graph.constants,
        ),
        ir_version=_IR_VERSION,
        opset_imports=[helper.make_opsetid("", _OPSET)],
        producer_name="cracktrack-surrogates",
    )
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []
        self._names: dict[object, str] = {}  # so that what is asked for twice is computed once

    def apply(self, operator: str, operands: Sequence[Any], **attributes: Any) -> "_Traced":
        inputs = [self._name_of(each) for each in operands]
        if (key := (operator, *inputs)) not in self._names:
            name = self._names[key] = f"{operator.lower()}_{len(self.nodes)}"
            self.nodes.append(helper.make_node(operator, inputs, [name], **attributes))
        return _Traced(self, self._names[key])

    def _name_of(self, operand: Any) -> str:
        if isinstance(operand, _Traced):
            return operand.name
        value = np.asarray(operand, np.float32)
        if (key := (value.shape, value.tobytes())) not in self._names:
            name = self._names[key] = f"constant_{len(self.constants)}"
            self.constants.append(numpy_helper.from_array(value, name))
        return self._names[key]


class _Traced(NDArrayOperatorsMixin):
    """Adds a node to its graph for whatever NumPy is asked to do with it."""

    def __init__(self, graph: _Graph, name: str) -> None:
        self.graph, self.name = graph, name

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **_: Any) -> "_Traced":
        return self.graph.apply(_OPERATORS[ufunc.__name__], operands)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, _options: Any) -> Any:
        if function is not np.hstack:
            return NotImplemented
        return self.graph.apply("Concat", arguments[0], axis=1)
