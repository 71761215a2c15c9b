import numpy as np
import pytest
from scipy import stats

from cracktrack import tracking
from cracktrack.inference.evidence import fit_in_turn
from cracktrack.inference.history import compress
from cracktrack.inference.strain import Frame
from cracktrack.inference.weights import Weights
from tests.assets import model_of, panel


@pytest.fixture(scope="module")
def model():
    near = {"dist": "normal", "mean": 20, "sd": 1}
    return model_of(panel(initial={"size_mm": near, "x_mm": near, "y_mm": near}))


def test_the_strain_likelihood_is_the_gaussian_with_common_errors_and_surrogate_error(model):
    source, cloud = model.sources["fbg"], tracking.initial_state(model).belief.cloud
    predicted = source.predict(cloud, cloud.paths.start)[:50]
    expected, load = predicted.mean(axis=0).astype(float), 0.5
    frame = np.random.default_rng(0).normal(load * expected + 20, 10)
    frame[[3, 11]] = np.nan
    evidence = source.evidence(Frame(frame, load, 10, cloud.origin), expected, size_mm=50)

    have = ~np.isnan(frame)
    surrogate_sd = load * model.bundle.strain_error_microstrain(50)[have]
    loaded, healthy = load * expected[have], load * source.healthy_microstrain[have]
    common = np.outer(loaded, loaded) * 0.02**2 + 25**2
    lasting = np.outer(healthy, healthy) * 0.02**2 + 25**2 + np.eye(18)
    own = np.diag(10**2 + surrogate_sd**2)
    gaussian = stats.multivariate_normal(frame[have], own + common + lasting)
    difference = source.fit(cloud, predicted, evidence).log_likelihood - gaussian.logpdf(
        load * predicted[:, have]
    )
    assert np.ptp(difference) < 1e-4


def test_a_compressed_history_with_missing_gauges_gives_the_posterior_of_the_whole(model):
    source, cloud = model.sources["fbg"], tracking.initial_state(model).belief.cloud
    rng, history = np.random.default_rng(0), []
    for cycles in np.linspace(0, 15_000, 40):
        exposure = cloud.origin + cycles
        exact = source.predict(cloud, cloud.cracks_at(exposure))[0].astype(float)
        frame = np.where(rng.random(20) < 0.3, np.nan, rng.normal(exact, 10))
        history.append(source.evidence(Frame(frame, 1.0, 10, exposure), exact, 20))

    def posterior(pieces):
        return Weights(sum(fit.log_likelihood for fit in fit_in_turn(model.sources, cloud, pieces)))

    whole = posterior(history)
    sample = cloud.with_particles(cloud.particles[:, whole.resample(rng, 128)])
    short = compress(tuple(history), model.sources, sample)
    assert len(short) == source.history_length
    assert sum(piece.readings for piece in short) == 40
    sizes_mm, merged = cloud.cracks_at(exposure).size_mm, posterior(short)
    assert merged.mean(sizes_mm) == pytest.approx(
        whole.mean(sizes_mm), abs=0.15 * whole.sd(sizes_mm)
    )
    assert merged.sd(sizes_mm) == pytest.approx(whole.sd(sizes_mm), rel=0.05)
