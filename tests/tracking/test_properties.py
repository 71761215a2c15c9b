"""What must hold for any log that the service would accept, however odd.

The examples are the same at each run. CRACKTRACK_EXAMPLES asks for more of them.
"""

import json
import os
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cracktrack import tracking
from cracktrack.store.codec import decode, encode
from cracktrack.tracking.validation import MAX_CYCLES
from tests.assets import fuselage, model_of, normal, panel, uniform
from tests.monitor.cases import panel_rows

EXAMPLES = int(os.environ.get("CRACKTRACK_EXAMPLES", "10"))

SMALL = {"particles": 100}
INSPECTION = {"kind": "inspection", "noise_mm": 1, "pod": {"a50_mm": 3, "a90_mm": 8}}
LEARNED = {"kind": "crack_size", "noise_mm": uniform(0.1, 2), "bias_mm": normal(0, 1)}
ASSETS = {
    "plate": fuselage(sources={"eddy": INSPECTION}, filter=SMALL),
    "plate with more unknowns": fuselage(
        growth={"scatter": 0.2},
        initial={"size_mm": uniform(2, 12), "cycles": None, "crack_probability": 0.5},
        sources={"visual": LEARNED | {"noise_correlation": 0.5}, "eddy": INSPECTION},
        usage={"cycles_per_hour": 10},
        filter=SMALL,
    ),
    "panel": panel(sources={"eddy": INSPECTION}, filter=SMALL),
    "panel that may be healthy": panel(
        initial={"crack_probability": 0.1, "initiation_cycles": 1e5},
        sources={"eddy": INSPECTION},
        filter=SMALL,
    ),
    "panel under sir": panel(sources={"eddy": INSPECTION}, filter=SMALL | {"method": "sir"}),
}


@cache
def model_named(name):
    return model_of(ASSETS[name])


@cache
def real_frames():
    return [row["microstrain"] for row in panel_rows(4) if "microstrain" in row]


def number(usual, legal):
    """Often in the usual range, or most readings would be set aside before they did anything."""
    anything = st.floats(*legal, allow_nan=False, allow_infinity=False)
    return st.sampled_from([*[st.floats(*usual)] * 3, st.sampled_from(legal), anything]).flatmap(
        lambda strategy: strategy
    )


def fields(required, **optional):
    parts = {name: each for name, each in required.items() if isinstance(each, st.SearchStrategy)}
    return st.fixed_dictionaries(parts, optional=optional).map(lambda drawn: required | drawn)


LARGEST = 1.7976931348623157e308
SIZE = number((8, 20), (0, LARGEST))
STRAIN = number((-1000, 1000), (-LARGEST, LARGEST))
RATIO = number((0, 0.5), (-100, 1 - 1e-16))
GAP = number((0, 400), (0, MAX_CYCLES))
TIME = st.datetimes().map(lambda time: f"{time.isoformat()}Z")


def sizes_and_findings():
    noise_mm = number((0.1, 2), (1e-6, 1e4))
    source = st.sampled_from(["visual", "eddy"])
    return [
        fields({"source": source, "size_mm": SIZE}, noise_mm=noise_mm),
        fields({"source": "visual", "size_mm": st.floats(9, 12)}),
        fields({"source": "eddy", "found": st.booleans()}),
    ]


def repairs():
    size_mm = number((1, 10), (1e-3, 1e5)) | st.just(uniform(1, 20))
    return fields({"repair": fields({}, crack_probability=st.floats(0, 1), size_mm=size_mm)})


def loads(unit, usual):
    level = {f"max_{unit}": number((usual / 2, usual * 1.2), (1e-6, 1e9)), "ratio": RATIO}
    block = fields({**level, "cycles": number((1, 100), (1e-9, 1e12))})
    mix = fields({"blocks": st.lists(block, min_size=1, max_size=3)})
    samples = st.lists(number((0, usual), (-1e9, 1e9)), min_size=1, max_size=6)
    # `logs` turns this `from_cycles`, a share, into a count.
    series = fields({unit: samples, "from_cycles": st.floats(0, 1)})
    return [fields({"load": fields(level) | mix}), fields({"series": series})]


@st.composite
def strains(draw):
    """A real frame with gauges that are lost or wild, or those gauges alone."""
    real = draw(st.sampled_from(real_frames()))
    odd = draw(st.dictionaries(st.sampled_from(sorted(real)), st.none() | STRAIN, max_size=4))
    return draw(st.sampled_from([real | odd, real, odd, dict.fromkeys(real, draw(STRAIN))]))


def frames():
    frame = {"source": "fbg", "microstrain": strains()}
    details = {
        "frame_force_n": number((20_000, 35_000), (1e-6, 1e9)),
        "noise_microstrain": number((5, 20), (1e-3, 1e5)),
        "temperature_c": number((0, 40), (-273.15, 2000)),
    }
    return [fields(frame), fields(frame, **details), fields(frame | {"baseline": True}, **details)]


@st.composite
def logs(draw, model):
    """Records in the order in which they apply. Some share a count."""
    own = [*frames(), *loads("force_n", 35_000)] if model.gauges else loads("stress_mpa", 78.6)
    kinds = st.one_of(*sizes_and_findings(), repairs(), *own)
    entries = st.tuples(GAP, kinds, fields({}, time=TIME))
    records, cycles = [], 0.0
    for index, (gap, row, time) in enumerate(draw(st.lists(entries, min_size=4, max_size=12))):
        cycles = min(cycles + gap, MAX_CYCLES)
        row = row | time | {"cycles": cycles, "id": index}
        if series := row.get("series"):
            row["series"] = series | {"from_cycles": cycles * (1 - series["from_cycles"])}
        with suppress(tracking.InvalidInputError):  # the service would not have stored it
            records.append(tracking.parse_observation(model, row))
    return sorted(records, key=lambda record: record.key)


def finite_estimate(model, state):
    """As JSON. pydantic's own would hide a NaN as null."""
    estimate = tracking.estimate(model, state, "a").model_dump()
    return json.dumps(estimate, allow_nan=False, default=str)


def stored_and_read_back(model, state):
    return tracking.state_from_arrays(model, decode(encode(tracking.state_to_arrays(state))))


@pytest.mark.parametrize("name", ASSETS)
@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=EXAMPLES,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(data=st.data())
@pytest.mark.slow
def test_any_log_gives_finite_estimates_and_storing_the_state_changes_none(name, data):
    model = model_named(name)
    kept = stored = tracking.initial_state(model)
    for record in data.draw(logs(model)):
        kept, report = tracking.step(model, kept, record)
        stored, same_report = tracking.step(model, stored, record)
        stored = stored_and_read_back(model, stored)
        assert (finite_estimate(model, stored), same_report) == (
            finite_estimate(model, kept),
            report,
        )
