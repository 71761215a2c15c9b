"""The interval on measured cracks: a short form of `benchmarks.virkler`."""

import numpy as np
import pytest

from benchmarks import virkler
from benchmarks.backtests import figures
from cracktrack import tracking
from tests.assets import model_of, run, size_rows

pytestmark = pytest.mark.slow

TEMPLATE = virkler.TEMPLATE | {"filter": {"particles": 1000}}


@pytest.fixture
def cracks(virkler_csv):
    return virkler.read_cracks(virkler_csv)


def cross_validated(cracks, variant):
    settings = {"variants": [variant], "folds": 3, **virkler.READINGS}
    return figures(TEMPLATE, virkler.as_measured(cracks), jobs=1, **settings)[variant].T


def test_a_fleets_interval_is_honest_and_narrow(cracks):
    error, covered, _, width = cross_validated(cracks, "fleet")
    assert 0.82 <= covered.mean() <= 0.97
    assert covered.min() >= 0.75
    assert width.mean() <= 0.35
    assert error.mean() < 1.1 * virkler.regression(cracks)[:, 0].mean()


def test_the_default_scatter_is_honest_with_no_fleet(cracks):
    assert cross_validated(cracks, "template")[1].min() >= 0.75


def test_the_plain_law_is_not(cracks):
    assert cross_validated(cracks, "plain-law")[1][2:].max() < 0.5


def test_the_same_information_at_ten_times_the_rate_gives_the_same_rul(cracks):
    template = model_of(virkler.TEMPLATE)
    taught = tracking.parse_histories(template, virkler.as_measured(cracks[1:11]))
    prior = tracking.learn_fleet(template, taught).prior

    def rul(every):
        """Each reading stands for the interval around it, so both rates span the same cycles."""
        cycles = np.arange(every / 2, 160_000, every)
        source = {"kind": "crack_size", "noise_mm": 0.3 * np.sqrt(10_000 / every)}
        member = tracking.inherit(template.definition, {"sources": {"visual": source}}, prior)
        model = tracking.build_model(member, fleet_prior=prior)
        sizes_mm = np.interp(cycles, cracks[0].cycles, cracks[0].size_mm)
        found = tracking.estimate(model, run(model, size_rows(cycles, sizes_mm))[0], "test")
        ahead = found.rul_cycles
        return np.array([ahead.p05, ahead.p50, ahead.p95]) + found.cycles - 160_000

    assert rul(1000) == pytest.approx(rul(10_000), rel=0.02)
