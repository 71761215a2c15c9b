"""Brings examples to values of order one, and folds that into the trained layers afterwards."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.learning.perceptron import Layers, affine, compose

_LEAST_SPREAD = 0.1  # keeps an input that hardly varies from being magnified into noise


class Examples(NamedTuple):
    inputs: Floats  # (n, inputs)
    targets: Floats  # (n, outputs)
    weights: Floats  # (n, 1) or (n, outputs): on the squared errors


@dataclass(frozen=True)
class Scaling:
    standardize: Floats  # a layer on the inputs
    center: Floats
    spread: float  # one for all the outputs, which keeps their errors in the same unit

    @classmethod
    def of(cls, training: Examples) -> Self:
        inputs, center = training.inputs, training.targets.mean(axis=0)
        # An input that never varies would keep its random weights, so it is cut off.
        gain = (np.ptp(inputs, axis=0) > 0) / np.maximum(inputs.std(axis=0), _LEAST_SPREAD)
        standardize = np.vstack([np.diag(gain), -inputs.mean(axis=0) * gain])
        return cls(standardize, center, float(np.std(training.targets - center)) or 1.0)

    def applied(self, examples: Examples) -> Examples:
        inputs, targets, weights = examples
        targets = (targets - self.center) / self.spread
        parts = affine(self.standardize, inputs), targets, weights / weights.mean()
        return Examples(*(part.astype(np.float32) for part in parts))

    def undone(self, layers: Layers) -> Layers:
        """Layers that take and give unscaled values."""
        restore = np.vstack([self.spread * np.eye(len(self.center)), self.center])
        return [compose(self.standardize, layers[0]), *layers[1:-1], compose(layers[-1], restore)]
