import numpy as np
import pytest

from cracktrack_surrogates.learning.paper import EarlyStop
from cracktrack_surrogates.learning.perceptron import (
    error_and_gradient,
    initial_layers,
    predict,
    squared_error,
)
from cracktrack_surrogates.learning.training import Examples, train
from tests.surrogates.independent import rms


def test_the_gradient_matches_finite_differences():
    rng = np.random.default_rng(0)
    layers = [layer.astype(float) for layer in initial_layers([3, 5, 4, 2], rng)]
    examples = rng.normal(size=(9, 3)), rng.normal(size=(9, 2)), rng.uniform(size=(9, 1))
    nudges = [1e-6 * rng.normal(size=layer.shape) for layer in layers]
    ahead, behind = (
        squared_error([a + sign * b for a, b in zip(layers, nudges, strict=True)], *examples)
        for sign in (1, -1)
    )
    expected = sum(map(np.vdot, error_and_gradient(layers, *examples)[1], nudges))
    assert (ahead - behind) / 2 == pytest.approx(expected, rel=1e-6)


def test_training_fits_a_smooth_function_in_its_own_units():
    def examples(seed):
        inputs = np.random.default_rng(seed).uniform(100, 300, (500, 2))
        targets = 5000 + 40 * np.sin(inputs[:, :1] / 50) * inputs[:, 1:] / 200
        return Examples(inputs, targets, np.ones((500, 1)))

    layers = train(examples(0), examples(1), [12, 12], steps=1000, seed=0, on_step=lambda _: None)
    unseen = examples(2)
    assert rms(predict(layers, unseen.inputs) - unseen.targets) < 0.03 * unseen.targets.std()


def test_training_stops_at_the_eighth_rise_in_a_row_and_keeps_the_best():
    stop, errors = EarlyStop("start", 5), [4, *range(5, 12), 3, *range(4, 12)]
    due = [stop.is_due(f"epoch {at}", error) for at, error in enumerate(errors)]
    assert (due, stop.best) == ([False] * 16 + [True], "epoch 8")
