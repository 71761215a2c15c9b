"""Filter states that a release wrote, each with the `story` of its asset and what it answered."""

import json
from pathlib import Path

import numpy as np
import pytest

from cracktrack import tracking
from tests.assets import model_of, run

RELEASED = Path(__file__).parents[1] / "data" / "states"


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.npz")), ids=lambda path: path.stem)
def test_it_opens_unchanged_and_goes_on(path):
    with np.load(path) as stored:
        arrays = dict(stored)
    then = json.loads(arrays.pop("story").item())
    model = model_of(then["asset"])
    state = tracking.state_from_arrays(model, arrays)
    rul = tracking.estimate(model, state, "a").rul_cycles
    assert rul.model_dump() == pytest.approx(then["rul_cycles"], rel=1e-4)

    state, reports = run(model, then["later"], state)
    state = tracking.state_from_arrays(model, tracking.state_to_arrays(state))
    assert not any(report.flag for report in reports)
    size_mm = tracking.estimate(model, state, "a").diagnosis.size_mm
    assert size_mm.p50 == pytest.approx(then["size_mm"], abs=2)
