"""The reference panel with FBG gauges, and what an interrogator would read on it."""

from tests.assets import model_of, panel

GAUGES = model_of(panel()).gauges
BASES_NM = {name: 1520.0 + 4 * (index % 10) for index, name in enumerate(GAUGES)}
CHANNELS = {name: 1 + index // 10 for index, name in enumerate(GAUGES)}
UNLOADED_NM, FACTOR, THERMAL, REFERENCE_C = 1570.0, 0.8, 31.4, 24.0
BY_GRATING = {"compensator": "T"}
BY_COEFFICIENT = {"microstrain_per_c": THERMAL, "reference_c": REFERENCE_C}


def fbg_panel(particles=500, **fields):
    gauges = {
        name: {"base_nm": BASES_NM[name], "gauge_factor": FACTOR, "channel": CHANNELS[name]}
        | fields
        for name in GAUGES
    }
    unloaded = {"T": {"base_nm": UNLOADED_NM, "gauge_factor": FACTOR, "channel": 1}}
    fbg = {"gauges": gauges, "compensators": unloaded}
    source = {"kind": "strain", "noise_microstrain": 10, "fbg": fbg}
    return panel(sources={"fbg": source, "visual": None}, filter={"particles": particles})


def wavelengths_nm(microstrain, temperature_c=REFERENCE_C):
    def shifted(base_nm, strain):
        return base_nm * (1 + FACTOR * 1e-6 * (strain + THERMAL * (temperature_c - REFERENCE_C)))

    loaded = {name: shifted(BASES_NM[name], strain) for name, strain in microstrain.items()}
    return loaded | {"T": shifted(UNLOADED_NM, 0)}
