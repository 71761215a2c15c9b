import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cracktrack_surrogates.panel import load_panel, shipped_panel_file
from cracktrack_surrogates.solver import Crack, PanelSolver
from tests.surrogates.independent import TABLES, healthy_gauges, independent_values
from tests.surrogates.small_panel import small_panel


@pytest.fixture(scope="module")
def reference():
    return PanelSolver(load_panel(shipped_panel_file("reference-panel")))


@pytest.fixture(scope="module")
def bare_strip():
    """200 wide and 600 tall under 100 MPa."""
    return PanelSolver(
        small_panel(
            skin={"height_mm": 600},
            stringers=None,
            rivets=None,
            gauges=[{"name": "A", "x_mm": 0, "y_mm": 100, "on": "skin"}],
            domain={"x_mm": [-1, 1], "half_length_mm": [1, 70]},
        )
    )


def solve_all(solver, cracks):
    """Strains, shape (n, gauges), and K, shape (n, 2)."""
    return map(np.array, zip(*(solver.solve(Crack(*row)) for row in cracks), strict=True))


def test_healthy_strains_match_the_independent_solver(reference):
    assert_allclose(reference.healthy_microstrain, healthy_gauges()["microstrain"], atol=0.3)


@pytest.mark.parametrize("table", TABLES)
def test_cracks_match_the_independent_solver(reference, table):
    expected = independent_values(table)
    strain, k = solve_all(reference, expected.cracks)
    assert_allclose(strain, expected.strain_microstrain, atol=0.3)
    assert_allclose(k, expected.stress_intensity_mpa_sqrt_m, rtol=0.001)


def test_a_mirrored_crack_swaps_the_tips_and_the_stringers(reference):
    strain, k = solve_all(reference, [(90, 40, 30), (-90, 40, 30)])
    assert_allclose(k[0], k[1, ::-1], rtol=1e-6)
    assert_allclose(strain[0].reshape(4, 5), strain[1].reshape(4, 5)[::-1], atol=1e-3)


def test_k_beside_the_skin_edge_does_not_ripple_along_it(reference):
    """Cracks one rivet pitch apart see the same rivets, so only the slow trend separates them."""
    _, k = solve_all(reference, [(-225, y_mm, 55) for y_mm in (-31.5, -10.5, 10.5, 31.5)])
    assert np.abs(np.diff(k[:, 0], n=2)).max() < 0.002 * k[:, 0].mean()


@pytest.mark.parametrize("half_length_mm", [1, 20, 50, 70])
def test_a_center_crack_in_a_strip_has_the_handbook_k(bare_strip, half_length_mm):
    # Tada's form of the secant formula, good to 0.1% (The Stress Analysis of Cracks Handbook).
    share = half_length_mm / 100
    factor = (1 - 0.025 * share**2 + 0.06 * share**4) / math.sqrt(math.cos(math.pi * share / 2))
    expected = 100 * math.sqrt(math.pi * half_length_mm / 1000) * factor
    solution = bare_strip.solve(Crack(0, 0, half_length_mm))
    assert_allclose(solution.stress_intensity_mpa_sqrt_m, expected, rtol=0.0015)


@pytest.mark.slow
def test_results_converge_with_refinement_even_for_the_hardest_cracks():
    cracks = [
        (50, 3, 20),  # as near the edge as the domain allows, with the other tip at a stringer
        (10, 0, 20),  # a tip at a rivet's center
        (30, 2.5, 20),  # along the side of a rivet's patch
        (30, 21, 4),  # hardly longer than the patch that it cuts
        (-50, -30, 20),  # a corner of the domain
    ]
    coarse, usual, fine = (
        list(solve_all(PanelSolver(small_panel(), refinement), cracks))
        for refinement in (0.5, 1, 2)
    )
    for quantity in range(2):
        errors = [np.abs(level[quantity] - fine[quantity]).max() for level in (coarse, usual)]
        assert errors[1] < errors[0] / 1.5
    assert_allclose(usual[0], fine[0], atol=1.0)
    assert_allclose(usual[1], fine[1], rtol=0.002)


@pytest.mark.parametrize("crack", [(90, 0, 10), (0, 300, 10), (0, 0, 0), (math.nan, 0, 10)])
def test_a_crack_outside_the_skin_is_refused(bare_strip, crack):
    with pytest.raises(ValueError, match="inside the skin"):
        bare_strip.solve(Crack(*crack))
