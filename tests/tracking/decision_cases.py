"""A plate whose only unknown is ln C, so that its life is lognormal in closed form."""

import numpy as np
from scipy.stats import lognorm

from tests import assets
from tests.exact import TRUE_LN_C, TRUE_M, cycles_between, size_after_mm

MEDIAN_LIFE = float(cycles_between(10, 30))
LIFE = lognorm(0.3, scale=MEDIAN_LIFE)


def plate(**changes):
    known = assets.fuselage(
        growth={"ln_c": assets.normal(float(TRUE_LN_C), 0.3), "m": TRUE_M},
        failure={"toughness_mpa_sqrt_m": None, "size_mm": 30},
    )
    return assets.merged(known, changes)


def true_rows(*shares_of_life, **fields):
    cycles = np.round(MEDIAN_LIFE * np.array(shares_of_life))
    return assets.size_rows(cycles, size_after_mm(cycles), **fields)
