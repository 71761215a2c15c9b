"""A multilayer perceptron with tanh hidden units, and the gradient of its squared error."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cracktrack.physics.arrays import Floats

Layers = list[Floats]
"""Each has shape (inputs + 1, outputs): the weights, then a row of biases."""


def affine(layer: Floats, inputs: Floats) -> Floats:
    """(n, inputs) -> (n, outputs)."""
    outputs: Floats = inputs @ layer[:-1] + layer[-1]
    return outputs


def compose(first: Floats, second: Floats) -> Floats:
    """The one layer that equals two with no activation between them."""
    return np.vstack([first[:-1] @ second[:-1], affine(second, first[-1])])


def initial_layers(widths: Sequence[int], rng: np.random.Generator) -> Layers:
    """Scaled so that inputs of unit variance leave tanh short of saturation."""
    return [
        rng.normal(0, 0.5 / np.sqrt(inputs), (inputs + 1, outputs)).astype(np.float32)
        for inputs, outputs in pairwise(widths)
    ]


def predict(layers: Layers, inputs: Floats) -> Floats:
    return affine(layers[-1], _activations(layers, inputs)[-1])


def squared_error(layers: Layers, inputs: Floats, targets: Floats, weights: Floats) -> float:
    """The mean over rows of Σ weight × error²."""
    return float(np.sum(weights * (predict(layers, inputs) - targets) ** 2) / len(inputs))


def error_and_gradient(
    layers: Layers, inputs: Floats, targets: Floats, weights: Floats
) -> tuple[float, Layers]:
    """`squared_error`, and its gradient by backpropagation."""
    activations = _activations(layers, inputs)
    misses = affine(layers[-1], activations[-1]) - targets
    delta = misses * (2 / len(inputs) * weights)
    error = float(np.sum(delta * misses, dtype=float) / 2)
    gradients = []
    for depth in reversed(range(len(layers))):
        gradients.append(np.vstack([activations[depth].T @ delta, delta.sum(axis=0)]))
        if depth > 0:
            delta = (delta @ layers[depth][:-1].T) * (1 - activations[depth] ** 2)
    return error, gradients[::-1]


def _activations(layers: Layers, inputs: Floats) -> list[Floats]:
    """What goes into each layer."""
    activations = [inputs]
    for layer in layers[:-1]:
        activations.append(np.tanh(affine(layer, activations[-1])))
    return activations
