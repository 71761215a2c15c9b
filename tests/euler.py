"""Growth one cycle at a time, by the laws as textbooks write them. It shares no product code."""

import math

C, M = 4e-10, 3.2  # in m and MPa√m
GAMMA, CRITICAL_K = 0.6, 45.0
WIDTH_MM, START_MM, TOUGHNESS = 200.0, 8.0, 50.0

LAWS = {
    "paris": {"law": "paris", "ln_c": math.log(C)},
    "walker": {"law": "walker", "ln_c": math.log(C), "gamma": GAMMA},
    "forman": {"law": "forman", "ln_c": math.log(30 * C), "critical_k_mpa_sqrt_m": CRITICAL_K},
}


def strip(law, load, **fields):
    """The asset whose crack `grown` follows. Nothing about it is uncertain."""
    return {
        "structure": {"kind": "center_crack", "width_mm": WIDTH_MM},
        "load": load,
        "growth": {"units": "m,MPa_sqrt_m", "m": M, "scatter": 0, **LAWS[law]},
        "initial": {"size_mm": START_MM, "cycles": 0},
        "failure": {"toughness_mpa_sqrt_m": TOUGHNESS},
        "sources": {"visual": {"kind": "crack_size", "noise_mm": 0.2}},
        "filter": {"particles": 100},
        **fields,
    }


def level(peak_mpa, ratio):
    return {"max_stress_mpa": peak_mpa, "ratio": ratio}


def blocks(*kinds, **fields):
    """Of (cycles, peak, ratio)."""
    return {"blocks": [{"cycles": n, **level(*kind)} for n, *kind in kinds], **fields}


def series(start, end, stress_mpa, **fields):
    samples = {"from_cycles": start, "stress_mpa": list(stress_mpa)}
    return {"cycles": end, "series": samples, **fields}


def flights(start, end, peak_mpa, each=1):
    """A series with so many cycles from zero in each count."""
    return series(start, end, [0, *[peak_mpa, 0] * (each * (end - start))])


def one_by_one(*kinds):
    return [(peak_mpa, ratio) for n, peak_mpa, ratio in kinds for _ in range(n)]


def grown(law, cycles, size_mm=START_MM, m=M, factor=1.0):
    """The size after each (peak, ratio) that the strip survives. `factor` multiplies C."""
    sizes_mm = []
    for peak_mpa, ratio in cycles:
        k_max = peak_mpa * k_per_mpa(size_mm)
        if k_max >= fracture_k(law):
            break
        size_mm += 1000 * factor * rate_m(law, k_max, ratio, m)
        if size_mm >= 0.475 * WIDTH_MM:
            break
        sizes_mm.append(size_mm)
    return sizes_mm


def k_per_mpa(size_mm):
    return math.sqrt(math.pi * size_mm / 1000 / math.cos(math.pi * size_mm / WIDTH_MM))


def fracture_k(law):
    return CRITICAL_K if law == "forman" else TOUGHNESS


def rate_m(law, k_max, ratio, m=M):
    ratio = max(ratio, 0)
    k_range = (1 - ratio) * k_max
    if law == "walker":
        return C * (k_range / (1 - ratio) ** (1 - GAMMA)) ** m
    if law == "forman":
        return 30 * C * k_range**m / ((1 - ratio) * CRITICAL_K - k_range)
    return C * k_range**m
