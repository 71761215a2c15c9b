import numpy as np
import pytest
from matplotlib.figure import Figure

from cracktrack.analysis.papers import fusion
from tests import exact


def test_the_truth_is_the_paris_law():
    crack = fusion.Crack.of(2.0, np.random.default_rng(0))
    ln_c = fusion.LN_C + 2 * fusion.LN_C_SD
    cycles = np.array([300.0, 1200.0])
    assert crack.size_mm(cycles) == pytest.approx(exact.size_after_mm(cycles, ln_c=ln_c))
    life_cycles = exact.cycles_between(10, fusion.FAILURE_MM, ln_c)
    assert crack.rul_cycles == pytest.approx(life_cycles - fusion.LAST_CYCLE)


def test_more_evidence_draws_the_forecast_towards_the_truth():
    study = fusion.run(quick=True)
    rows = next(table.rows for table in study.tables if table.name == "rul")
    before, _, dense, live = (median for _, _, median, _, _ in rows)
    truth = rows[0][-1]
    assert truth < dense < before - 100
    assert live == pytest.approx(truth, rel=0.2)

    figure = Figure(layout="constrained")
    study.plots[0].draw(figure)
    assert [len(axes.collections) for axes in figure.axes] == [2, 2]
