"""The study of standard errors, run short."""

import numpy as np
import pytest

from cracktrack.analysis.papers import regression
from tests.exact import size_after_mm


@pytest.mark.slow
def test_the_error_of_m_alone_is_that_of_the_closed_form():
    errors, by_method = regression.run(quick=True).tables
    rows = {row[:3]: row[3:] for row in errors.rows}
    cycles = np.arange(1801)
    per_m = (size_after_mm(cycles, m=3.8001) - size_after_mm(cycles, m=3.7999)) / 2e-4
    expected = 3**-0.5 / np.linalg.norm(per_m)
    linearized, monte_carlo, *_ = rows[1, "m", 1800]
    assert linearized == pytest.approx(expected, rel=0.03)
    assert monte_carlo == pytest.approx(expected, rel=0.5)
    assert rows[3, "m", 1800][0] > 10 * expected

    _, least_squares, grid, _, increments = by_method.rows[-1]
    assert grid == pytest.approx(least_squares, rel=0.03)
    assert increments > 3 * least_squares
