"""The solver on panels unlike the reference one: bare skins, skin gauges, unlike stringers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from cracktrack_surrogates.learning.near_field import NearField
from cracktrack_surrogates.solver import Crack, PanelSolver
from tests.surrogates.small_panel import small_panel

E_MPA, POISSON, STRESS_MPA = 70_000, 0.3, 100
UNLIKE = {
    "stringers": {
        "area_mm2": [20, 90],
        "youngs_modulus_mpa": [200_000, 72_000],
        "y_mm": [[-60, 60], [-75, 40]],
    },
    "rivets": {
        "first_y_mm": [-40, -66],
        "pitch_mm": [20, 32],
        "count": [5, 4],
        "patch_mm": [5, 3],
        "stiffness_n_per_mm": [25_000, 60_000],
    },
}


def skin_gauge(x_mm, y_mm, angle_deg=0, length_mm=4):
    place = {"x_mm": x_mm, "y_mm": y_mm, "angle_deg": angle_deg, "length_mm": length_mm}
    return {"name": str(place), "on": "skin", **place}


def bare_skin(width_mm, height_mm, gauges, **domain):
    skin = {"width_mm": width_mm, "height_mm": height_mm}
    bare = {"stringers": None, "rivets": None, "reference_force_n": STRESS_MPA * width_mm}
    return small_panel(skin=skin, gauges=gauges, domain=domain, **bare)


def infinite_plate_microstrain(x_mm, y_mm, angle_deg, a_mm):
    """Westergaard's solution in the polar form of the textbooks, under tension in y alone."""
    (r, r1, r2), (t, t1, t2) = (
        f(x_mm + 1j * y_mm - np.array([0, a_mm, -a_mm])) for f in (np.abs, np.angle)
    )
    mean = r / np.sqrt(r1 * r2) * np.cos(t - (t1 + t2) / 2)
    swing = a_mm**2 * y_mm / (r1 * r2) ** 1.5 * np.exp(1.5j * (t1 + t2))
    xx, yy, xy = mean - swing.imag - 1, mean + swing.imag, swing.real
    s, c = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    along = xx * s**2 + yy * c**2 + 2 * xy * s * c
    return 1e6 * STRESS_MPA / E_MPA * ((1 + POISSON) * along - POISSON * (xx + yy))


def test_skin_gauges_read_westergaards_field_even_where_the_crack_cuts_them():
    places = [(14, 0, 0), (0, 9, 0), (12, 5, 45), (-12, 5, 45), (8, -6, 90), (5, 0.5, -160)]
    solver = PanelSolver(bare_skin(2000, 2000, [skin_gauge(*each) for each in places]))

    def mean_along(x_mm, y_mm, angle_deg):
        s, c = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
        strain = lambda d: infinite_plate_microstrain(x_mm + d * s, y_mm + d * c, angle_deg, 10)  # noqa: E731
        return quad(strain, -2, 2, limit=200)[0] / 4

    found = solver.solve(Crack(0, 0, 10)).strain_microstrain
    assert_allclose(found, [mean_along(*each) for each in places], atol=1)
    assert_allclose(
        solver.healthy_microstrain[[0, 2, 4]], np.array([1, 0.35, -0.3]) * 1e8 / E_MPA, 1e-4
    )


def test_the_networks_near_field_spans_that_field():
    gauges = bare_skin(2000, 2000, [skin_gauge(0, 0, 30, length_mm=0.1)]).gauges
    cracks = np.random.default_rng(0).uniform([-50, 3, 2], [50, 50, 30], (200, 3))
    cracks[::2, 1] *= -1
    exact = np.array([infinite_plate_microstrain(-x, -y, 30, a) for x, y, a in cracks])
    terms = np.column_stack([NearField.of(gauges).terms(cracks), np.ones(200)])
    assert_allclose(terms @ np.linalg.lstsq(terms, exact)[0], exact, atol=0.1)


@pytest.mark.slow
def test_unlike_stringers_and_the_skin_carry_the_load_between_them():
    """Across the section at y = 12, which passes 12 mm above the crack."""
    nodes, weights = np.polynomial.legendre.leggauss(90)
    on_skin = [skin_gauge(99.9 * x, 12, angle, 0.1) for angle in (0, 90) for x in nodes]
    on_bars = [{"name": str(x_mm), "x_mm": x_mm, "y_mm": 12} for x_mm in (-50, 30)]
    solver = PanelSolver(small_panel(gauges=on_bars + on_skin, **UNLIKE))
    for microstrain in (solver.healthy_microstrain, solver.solve(Crack(20, 0, 20))[0]):
        bars, along, across = np.split(1e-6 * microstrain, [2, 92])
        in_skin_n = 100 * weights @ (along + POISSON * across) * E_MPA / (1 - POISSON**2)
        in_bars_n = bars * [20 * 200_000, 90 * 72_000]
        assert in_bars_n.min() > 0.05 * 20_000
        assert in_skin_n + in_bars_n.sum() == pytest.approx(20_000, rel=0.003)


@pytest.mark.slow
def test_skin_gauges_and_unlike_stringers_converge_with_the_mesh():
    gauges = [skin_gauge(*each) for each in [(-44, 6), (30, 14, 45), (98, 0), (0, -70, 90)]]
    cracks = [Crack(50, 3, 20), Crack(-30, 0, 20), Crack(30, -2, 6)]
    coarse, usual, fine = (
        np.array([np.hstack(solver.solve(crack)) for crack in cracks])
        for solver in (PanelSolver(small_panel(gauges=gauges, **UNLIKE), r) for r in (0.5, 1, 2))
    )
    assert np.abs(usual - fine).max() < np.abs(coarse - fine).max() / 1.5
    assert_allclose(usual, fine, rtol=0.003, atol=1)
