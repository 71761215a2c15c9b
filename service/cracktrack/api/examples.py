"""The examples of the OpenAPI document. They also serve the warm-up and the demo."""

from typing import Any

PANEL: dict[str, Any] = {
    "structure": {"kind": "surrogate", "bundle": "reference-panel"},
    "load": {"max_force_n": 35000, "ratio": 0.1},
    "growth": {
        "law": "paris",
        "units": "mm,MPa_sqrt_mm",
        "ln_c": {"dist": "normal", "mean": -26.76, "sd": 1.26},
        "m": {"dist": "normal", "mean": 3.2, "sd": 0.2},
        "correlation": -0.95,
    },
    "initial": {"size_mm": {"dist": "uniform", "low": 5, "high": 45}},
    "failure": {"size_mm": 50},
    "sources": {
        "fbg": {"kind": "strain", "noise_microstrain": 10},
        "visual": {"kind": "crack_size", "noise_mm": 0.5},
    },
    "filter": {"particles": 8000, "seed": 1},
}

PLATE: dict[str, Any] = {
    "structure": {"kind": "infinite_plate"},
    "load": {"max_stress_mpa": 78.6, "ratio": 0},
    "growth": {
        "units": "m,MPa_sqrt_m",
        "ln_c": {"dist": "normal", "mean": -22.8, "sd": 0.6},
        "m": {"dist": "uniform", "low": 3.3, "high": 4.3},
    },
    "initial": {"size_mm": {"dist": "uniform", "low": 5, "high": 15}},
    "failure": {"toughness_mpa_sqrt_m": 30},
    "sources": {"visual": {"kind": "crack_size", "noise_mm": 0.5}},
}

FRAME = {"source": "fbg", "cycles": 1000, "microstrain": {"S01": 531.2, "S02": None}}
SIZE = {"source": "visual", "cycles": 1500, "size_mm": 10.4}
LOAD_CHANGE = {"cycles": 2000, "load": {"max_force_n": 38000, "ratio": 0.1}}
BLOCKS = [
    {"cycles": 99, "max_force_n": 30000, "ratio": 0.1},
    {"cycles": 1, "max_force_n": 42000, "ratio": 0},
]
LOAD_SERIES = {"cycles": 2002, "series": {"from_cycles": 2000, "force_n": [0, 39e3, 9e3, 31e3, 0]}}

HISTORIES: list[dict[str, Any]] = [
    {"name": "A1", "cycles": [0, 600, 1200, 1800], "size_mm": [10.0, 12.2, 16.3, 22.9]},
    {"name": "A2", "cycles": [0, 800, 1600, 2400], "size_mm": [8.1, 10.1, 12.6, 17.8]},
    {
        "name": "A3",
        "cycles": [0, 1000, 2000, 3000],
        "size_mm": [10.2, 12.4, 16.1, 21.5],
        "load": {"max_stress_mpa": 68, "ratio": 0},
    },
]
HISTORIES_CSV = """\
name,cycles,size_mm
B1,0,9.0
B1,900,12.1
B1,1800,18.4
B2,0,11.9
B2,700,16.0
B2,1400,24.3
"""

TEMPLATES = {
    "panel": {"summary": "The reference panel, with gauges and inspections", "value": PANEL},
    "plate": {"summary": "A wide plate, with inspections only", "value": PLATE},
}
ASSETS = TEMPLATES | {
    "member": {"summary": "An asset of the fleet 'plates'", "value": {"fleet": "plates"}},
    "pinned": {
        "summary": "An asset of a fleet's first version, with a failure size of its own",
        "value": {"fleet": "plates", "fleet_version": 1, "failure": {"size_mm": 40}},
    },
}
HISTORY_LISTS = {
    "measured": {"summary": "Three plates, one at a lower load", "value": HISTORIES},
    "monitored": {"summary": "One of the fleet's own assets", "value": [{"asset": "p1"}]},
}
HISTORY_FILES = {"long": {"summary": "A row for each reading", "value": HISTORIES_CSV}}
OBSERVATIONS = {
    "size": {"summary": "A crack size", "value": SIZE},
    "strain": {"summary": "A strain frame of the panel, with most gauges lost", "value": FRAME},
    "batch": {"summary": "A batch with a change of load", "value": [FRAME, SIZE, LOAD_CHANGE]},
    "series": {"summary": "The force, as measured over two counts", "value": LOAD_SERIES},
    "blocks": {"summary": "A mix of loads", "value": {"cycles": 2500, "load": {"blocks": BLOCKS}}},
}
SCENARIOS = {
    "level": {"summary": "A lower peak", "value": {"future_load": {"max_force_n": 30000}}},
    "mix": {
        "summary": "A mission mix whose level is uncertain by 5%",
        "value": {
            "future_load": {"blocks": BLOCKS, "scale": {"dist": "normal", "mean": 1, "sd": 0.05}}
        },
    },
}
ANALYSES = {
    "least_squares": {
        "summary": "A fit of m and the first size, with standard errors",
        "value": {"method": "least_squares", "parameters": ["m", "initial_size_mm"]},
    },
    "grid_bayes": {"summary": "The posterior of m and ln C", "value": {"method": "grid_bayes"}},
    "fusion": {"summary": "Simulations, updated by the readings", "value": {"method": "fusion"}},
}
RETRACTIONS = {
    "reading": {
        "summary": "A size that was mistyped",
        "value": {"source": SIZE["source"], "cycles": SIZE["cycles"], "reason": "Typed as 2a"},
    },
    "load": {
        "summary": "A change of load",
        "value": {"kind": "load", "cycles": LOAD_CHANGE["cycles"]},
    },
}
KEYS = {
    "gateway": {
        "summary": "For a gateway that sends to one asset",
        "value": {"name": "gateway-1", "scope": "ingest", "assets": ["p1"]},
    }
}
