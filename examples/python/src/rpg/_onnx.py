"""A policy as an ONNX model. It follows the stages of include/rpg/policy/inference.hpp."""

from typing import Any

import numpy as np

from ._spaces import Spaces

try:
    from onnx import NodeProto, TensorProto, helper, numpy_helper
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("rpg: to export ONNX, first pip install onnx") from error

OPSET = 13  # It has all that is needed, and so old runtimes can run the model too.


class Graph:
    def __init__(self) -> None:
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []

    def add(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        """Returns the name of the node's output. An input is such a name, or else a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"{operator.lower()}_{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def columns(self, x: str, first: int, count: int) -> str:
        return self.add("Slice", x, [first], [first + count], [1])

    def _constant(self, value: Any) -> str:
        array = np.asarray(value)
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self.constants.append(numpy_helper.from_array(array, f"constant_{len(self.constants)}"))
        return str(self.constants[-1].name)


def scale(graph: Graph, inference: dict[str, Any]) -> str:
    x = graph.add("Sub", "observation", inference["shift"])
    if len(inference["exact"]):
        x = graph.add("Sub", x, inference["exact"] * inference["shift_remainder"])
    x = graph.add("Mul", x, inference["gain"])
    missing = graph.add("IsNaN", x)
    if len(inference["error_codes"]):
        is_code = graph.add("Equal", "observation", inference["error_codes"])
        missing = graph.add("Or", missing, is_code)
    return graph.add("Clip", graph.add("Where", missing, 0.0, x), -inference["clip"],
                     inference["clip"])


def run_network(graph: Graph, inference: dict[str, Any], x: str) -> str:
    for layer, (weights, bias) in enumerate(inference["layers"]):
        x = graph.add(inference["activation"].title(), x) if layer else x
        x = graph.add("Gemm", x, weights, bias, transB=1)
    return x


def choose(graph: Graph, inference: dict[str, Any], spaces: Spaces, logits: str) -> str:
    """A part that has no allowed choice gets one less than its first, as in C."""
    if inference["needs_mask"]:
        logits = graph.add("Where", "action_mask", logits, inference["forbidden_logit"])
    choices, first = [], 0
    for count in inference["counts"]:
        own = graph.columns(logits, first, count)
        choice = graph.add("ArgMax", own, axis=1)
        if inference["needs_mask"]:
            none = graph.add("Equal", graph.add("ReduceMax", own, axes=[1]),
                             inference["forbidden_logit"])
            choice = graph.add("Where", none, -1, choice)
        choices.append(choice)
        first += count
    action = graph.add("Add", graph.add("Concat", *choices, axis=1), spaces.action["start"])
    return graph.add("Squeeze", action, [1]) if spaces.action["kind"] == "Discrete" else action


def clip(graph: Graph, action: str, low: Any, high: Any) -> str:
    """The bounds are rounded inwards, so that a float never lies outside them."""
    with np.errstate(over="ignore"):
        least, most = low.astype(np.float32), high.astype(np.float32)
    least = np.where(least < low, np.nextafter(least, np.float32(np.inf)), least)
    most = np.where(most > high, np.nextafter(most, np.float32(-np.inf)), most)
    return graph.add("Min", graph.add("Max", action, least), most)


def bound(graph: Graph, inference: dict[str, Any], spaces: Spaces, action: str) -> str:
    low, high = inference["low"], inference["high"]
    if inference["readout"] == "squashed":
        squashed = graph.add("Tanh", graph.columns(action, 0, len(low)))
        action = graph.add("Add", graph.add("Mul", squashed, (high - low) / 2), (high + low) / 2)
    action = clip(graph, action, np.clip(low, *spaces.bounds), np.clip(high, *spaces.bounds))
    return graph.add("Round", action) if spaces.rounds else action


def onnx_model(inference: dict[str, Any], spaces: Spaces) -> bytes:
    graph = Graph()
    outputs = run_network(graph, inference, scale(graph, inference))
    (choose if spaces.is_discrete else bound)(graph, inference, spaces, outputs)
    graph.nodes[-1].output[0] = "action"

    def rows(name: str, kind: int, *shape: int) -> Any:
        return helper.make_tensor_value_info(name, kind, ["batch", *shape])

    inputs = [rows("observation", TensorProto.FLOAT, len(inference["shift"]))]
    if inference["needs_mask"]:
        inputs.append(rows("action_mask", TensorProto.BOOL, sum(inference["counts"])))
    if spaces.is_discrete:
        action = rows("action", TensorProto.INT64, *np.shape(spaces.action["n"]))
    else:
        action = rows("action", TensorProto.FLOAT, len(inference["low"]))
    model = helper.make_model_gen_version(
        helper.make_graph(graph.nodes, "policy", inputs, [action], graph.constants),
        opset_imports=[helper.make_opsetid("", OPSET)], producer_name="rpg")
    return bytes(model.SerializeToString())
