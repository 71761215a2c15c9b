"""The panel paper's architecture: a 3-70-1 network for each gauge, and a 3-70-2 for K.

Each is trained on the mean square error by a quasi-Newton method, and stops early when the
validation error has risen eight epochs in a row. The targets are scaled as for the shared networks.
"""

from contextlib import closing
from functools import partial
from itertools import accumulate

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from cracktrack.physics.arrays import Floats
from cracktrack.physics.panel import Surrogate
from cracktrack_surrogates.cases import Split
from cracktrack_surrogates.learning.perceptron import (
    Layers,
    error_and_gradient,
    predict,
    squared_error,
)
from cracktrack_surrogates.learning.scaling import Examples, Scaling
from cracktrack_surrogates.learning.targets import StrainTarget, StressIntensityTarget
from cracktrack_surrogates.parallel import in_order
from cracktrack_surrogates.progress import Report
from cracktrack_surrogates.settings import BuildSettings
from cracktrack_surrogates.subject import Subject

HIDDEN_UNITS = 70
PATIENCE_EPOCHS = 8


def fit_paper(
    subject: Subject, split: Split, settings: BuildSettings, report: Report
) -> tuple[Surrogate, Surrogate]:
    """The surrogates of strain and of K."""
    strain, k = StrainTarget(split.training.healthy_microstrain), StressIntensityTarget()
    of_strain, of_k = (
        [Examples(cases.cracks, *target.of(cases)) for cases in split[:2]] for target in (strain, k)
    )
    tasks = [of_k] + [
        [each._replace(targets=each.targets[:, [gauge]]) for each in of_strain]
        for gauge in range(len(subject.gauges))
    ]
    networks: list[Layers] = []
    report("Training networks", 0, len(tasks))
    with closing(in_order(partial(_fit, settings), tasks, settings.jobs)) as trained:
        for layers in trained:
            networks.append(layers)
            report("Training networks", len(networks), len(tasks))
    k_layers, *bank = networks
    return (
        lambda cracks: strain.response(cracks, np.hstack([predict(each, cracks) for each in bank])),
        lambda cracks: k.response(cracks, predict(k_layers, cracks)),
    )


class EarlyStop:
    """Keeps the weights with the least validation error, and says when to give up."""

    def __init__(self, layers: Layers, error: float) -> None:
        self.best, self._least, self._last, self._rises = layers, error, error, 0

    def is_due(self, layers: Layers, error: float) -> bool:
        if error < self._least:
            self.best, self._least = layers, error
        self._rises, self._last = self._rises + 1 if error > self._last else 0, error
        return self._rises >= PATIENCE_EPOCHS


def _fit(settings: BuildSettings, examples: list[Examples]) -> Layers:
    scaling = Scaling.of(examples[0])
    training, validation = map(scaling.applied, examples)
    start = _initial_layers(training.targets.shape[1], np.random.default_rng(settings.seed))
    stop = EarlyStop(start, squared_error(start, *validation))

    def objective(weights: Floats) -> tuple[float, Floats]:
        error, slopes = error_and_gradient(_shaped(weights, start), *training)
        return error, _flat(slopes)

    def after_epoch(intermediate_result: OptimizeResult) -> None:
        layers = _shaped(intermediate_result.x, start)
        if stop.is_due(layers, squared_error(layers, *validation)):
            raise StopIteration

    minimize(
        objective,
        _flat(start),
        jac=True,
        method="BFGS",
        callback=after_epoch,
        options={"maxiter": settings.epochs, "gtol": 0.0},
    )
    return scaling.undone(stop.best)


def _initial_layers(outputs: int, rng: np.random.Generator) -> Layers:
    """The units' steep parts are spread over the inputs, or one layer would start out linear."""
    hidden = rng.normal(0, 1.5, (4, HIDDEN_UNITS))
    return [hidden, rng.normal(0, 0.01, (HIDDEN_UNITS + 1, outputs))]


def _flat(layers: Layers) -> Floats:
    return np.concatenate([layer.ravel() for layer in layers], dtype=float)


def _shaped(weights: Floats, like: Layers) -> Layers:
    parts = np.split(weights.astype(np.float32), list(accumulate(each.size for each in like))[:-1])
    return [part.reshape(each.shape) for part, each in zip(parts, like, strict=True)]
