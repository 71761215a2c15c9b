"""Tables of cases for the closed-form plate of `tests.networks`."""

import numpy as np

from tests.networks import HEALTHY, STRESS_MPA

DESCRIPTION = """\
name = "plate"
reference_force_n = 50000
section_mm2 = 500
outline = { width_mm = 250, height_mm = 200 }
gauges = [{ name = "A", x_mm = -90, y_mm = 0 }, { name = "B", x_mm = 90, y_mm = 0 }]
"""
DOMAIN = "domain = { x_mm = [-20, 20], y_mm = [-20, 20], half_length_mm = [2, 40] }\n"
HEADER = "x_mm,y_mm,half_length_mm,K_left,K_right,A,B"


def random_cracks(count, seed=0):
    return np.random.default_rng(seed).uniform([-20, -20, 2], [20, 20, 40], (count, 3))


def grid_of_cracks(x_mm, y_mm, sizes_mm):
    return np.stack(np.meshgrid(x_mm, y_mm, sizes_mm), axis=-1).reshape(-1, 3).astype(float)


def response(cracks, tilt=0.0):
    """K at both tips, then the strains. A `tilt` makes them depend on position."""
    x_mm, y_mm, a_mm = np.hsplit(cracks, 3)
    k = STRESS_MPA * np.sqrt(np.pi * a_mm / 1000) * (1 + tilt * x_mm / 20 * [-1, 1])
    return np.hstack([k, HEALTHY + a_mm**2 * [0.3, -0.1] * (1 + tilt * y_mm / 20)])


def table_text(cracks, tilt=0.0, k_times=1.0, strain_times=1.0):
    values = response(cracks, tilt) * [k_times, k_times, strain_times, strain_times]
    rows = [",".join(f"{each:.8g}" for each in row) for row in np.hstack([cracks, values])]
    healthy = ",,0,,," + ",".join(f"{each * strain_times:.8g}" for each in HEALTHY)
    return "\n".join([HEADER, healthy, *rows, ""])
