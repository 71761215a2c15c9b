"""A short way to fuse, and the fuselage crack as acoustic emission sees it."""

import numpy as np

from cracktrack import tracking
from cracktrack.analysis.fusion import FusionSettings, fuse
from cracktrack.tracking.validation import validate
from tests import exact
from tests.assets import fuselage, model_of, size_rows

CYCLES = np.linspace(50, 1500, 30)
ROWS = size_rows(CYCLES, exact.size_after_mm(CYCLES))


def asset(source=None, **changes):
    acoustic = {"kind": "crack_size", "noise_mm": 1, **(source or {})}
    return fuselage(sources={"visual": None, "acoustic": acoustic}, **changes)


def fused(document=None, rows=ROWS, **settings):
    model = model_of(document or asset())
    observations = [tracking.parse_observation(model, row) for row in rows]
    small = {"evidence_paths": 20, "draws": 20}
    return fuse(model, observations, validate(FusionSettings, small | settings))


def warnings_of(fusion):
    return {notice.code: notice.message for notice in fusion.warnings}
