"""Seeded minibatch training of a perceptron."""

from collections.abc import Callable, Sequence

import numpy as np

from cracktrack_surrogates.learning.perceptron import (
    Layers,
    error_and_gradient,
    initial_layers,
    squared_error,
)
from cracktrack_surrogates.learning.scaling import Examples, Scaling
from cracktrack_surrogates.learning.soap import Soap

_BATCH_ROWS = 512
_PEAK_RATE = 0.015
_WARM_UP_SHARE = 0.02
_STEPS_PER_CHECK = 250


def train(
    training: Examples,
    validation: Examples,
    hidden_widths: Sequence[int],
    steps: int,
    seed: int,
    on_step: Callable[[int], None],
) -> Layers:
    """The layers that did best on `validation`. They take and give unscaled values."""
    scaling, rng = Scaling.of(training), np.random.default_rng(seed)
    widths = [training.inputs.shape[1], *hidden_widths, training.targets.shape[1]]
    scaled = scaling.applied(training), scaling.applied(validation)
    return scaling.undone(_descend(initial_layers(widths, rng), *scaled, steps, rng, on_step))


def _descend(
    layers: Layers,
    training: Examples,
    validation: Examples,
    steps: int,
    rng: np.random.Generator,
    on_step: Callable[[int], None],
) -> Layers:
    optimizers = [Soap(layer) for layer in layers]
    best, least_error = layers, squared_error(layers, *validation)
    for step in range(1, steps + 1):
        batch = rng.integers(len(training.inputs), size=_BATCH_ROWS)
        _, gradients = error_and_gradient(layers, *(part[batch] for part in training))
        rate = _learning_rate(step / (steps + 1))
        layers = [
            layer - rate * optimizer.direction(slope)
            for layer, optimizer, slope in zip(layers, optimizers, gradients, strict=True)
        ]
        if step % _STEPS_PER_CHECK == 0 or step == steps:
            if (error := squared_error(layers, *validation)) < least_error:
                best, least_error = layers, error
            on_step(step)
    return best


def _learning_rate(progress: float) -> float:
    """A short rise, then a straight fall to zero, which averages away the batches' noise."""
    return _PEAK_RATE * min(progress / _WARM_UP_SHARE, 1 - progress)
