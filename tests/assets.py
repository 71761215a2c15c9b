"""Asset definitions that tests share, and a short way to run readings through one."""

import json
from pathlib import Path

from cracktrack import tracking

EXAMPLES = Path(__file__).parents[1] / "examples"


def normal(mean, sd):
    return {"dist": "normal", "mean": mean, "sd": sd}


def uniform(low, high):
    return {"dist": "uniform", "low": low, "high": high}


def merged(document, changes):
    """A copy with `changes` merged one level down. None removes a field."""
    result = dict(document)
    for name, change in changes.items():
        fields = {**document.get(name, {}), **change}
        result[name] = {key: value for key, value in fields.items() if value is not None}
    return result


def panel(**changes):
    return merged(json.loads((EXAMPLES / "panel-asset.json").read_text()), changes)


def fuselage(**changes):
    """The fuselage panel of Coppe, Haftka and Kim, whose true m is 3.8 and C 1.5e-10."""
    document = {
        "structure": {"kind": "infinite_plate"},
        "load": {"max_stress_mpa": 78.6, "ratio": 0},
        "growth": {
            "units": "m,MPa_sqrt_m",
            "ln_c": normal(-22.8, 0.6),
            "m": uniform(3.3, 4.3),
            "scatter": 0,
        },
        "initial": {"size_mm": 10, "cycles": 0},
        "failure": {"toughness_mpa_sqrt_m": 30},
        "sources": {"visual": {"kind": "crack_size", "noise_mm": 0.5}},
        "filter": {"particles": 2000},
    }
    return merged(document, changes)


def model_of(document):
    return tracking.build_model(tracking.parse_asset(document))


def run(model, rows, state=None):
    """The state after these observations, and the report of each."""
    state, reports = state or tracking.initial_state(model), []
    for row in rows:
        state, report = tracking.step(model, state, tracking.parse_observation(model, row))
        reports.append(report)
    return state, reports


def estimate_after(document, rows=()):
    model = model_of(document)
    return tracking.estimate(model, run(model, rows)[0], "test")


def trouble(warnings):
    """The codes, apart from those that sound readings bring while the crack has grown little."""
    codes = (dict(each)["code"] for each in warnings)
    return [code for code in codes if not code.endswith("_not_identified")]


def size_rows(cycles, sizes_mm, **fields):
    return [
        {"cycles": float(count), "size_mm": float(size), **fields}
        for count, size in zip(cycles, sizes_mm, strict=True)
    ]
