import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from cracktrack import tracking
from cracktrack.inference.evidence import predict_evidence
from cracktrack.inference.joint import joint_likelihood
from cracktrack.inference.offsets import design_of
from tests.assets import model_of, panel


def dense_log_likelihood(source, cloud, pieces):
    """All the frames as one Gaussian vector, with the lasting errors in its covariance."""
    kept = np.concatenate([each.present + at * source.channels for at, each in enumerate(pieces)])
    design = np.vstack([design_of(each.conditions) for each in pieces])
    covariance = block_diag(*(each.covariance for each in pieces))
    covariance += design @ source.offsets.covariance @ design.T
    residuals = np.hstack([each.value - predict_evidence(source, cloud, each) for each in pieces])
    return multivariate_normal(cov=covariance[np.ix_(kept, kept)]).logpdf(residuals[:, kept])


@pytest.mark.parametrize("power", [1.0, 0.3])
def test_frames_with_a_lost_gauge_weigh_as_one_gaussian_vector(power):
    model = model_of(panel(filter={"particles": 200}))
    crack, state = tracking.simulate(model, seed=2), tracking.initial_state(model)
    for index in range(4):
        row = crack.reading("fbg", index * crack.life_cycles / 6)
        row["microstrain"][model.gauges[index]] = None
        state, _ = tracking.step(model, state, tracking.parse_observation(model, row))
    source, cloud, pieces = model.sources["fbg"], state.belief.cloud, state.belief.history
    assert len(pieces) == 4

    tempered = list(zip(pieces, [1.0, 1.0, 1.0, power], strict=True))
    found = joint_likelihood(model.sources, tempered)(cloud)
    before, after = (dense_log_likelihood(source, cloud, pieces[:count]) for count in (3, 4))
    expected = before + power * (after - before)
    assert np.ptp(expected) > 3
    assert found - found.mean() == pytest.approx(expected - expected.mean(), abs=0.01)
