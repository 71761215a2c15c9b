"""The checks on a bundle that comes from outside, before any asset may use it."""

from collections.abc import Mapping

import numpy as np

from cracktrack.bundles.bundle import Bundle
from cracktrack.bundles.errors import BundleError
from cracktrack.bundles.manifest import Manifest
from cracktrack.bundles.seal import (
    FILE_NAMES,
    STRAIN_FILE,
    STRESS_INTENSITY_FILE,
    check_file_size,
    verify,
)
from cracktrack.physics.arrays import Floats
from cracktrack.physics.panel import Surrogate
from cracktrack.physics.units import MM_PER_M

MOST_GAUGES = 200

_TRIAL_CRACKS = 4096
# Of K over σ√(πa). Another unit for K, such as MPa√mm, puts it outside.
_GEOMETRY_FACTORS = (0.1, 8.0)
_LEAST_STRAIN_MICROSTRAIN = 0.1


def vet_bundle(files: Mapping[str, bytes]) -> Bundle:
    """As `Bundle.from_files`, with limits on size and operators, and a trial over the domain."""
    from cracktrack.bundles.graphs import check_graph  # onnx is slow to import

    for name in FILE_NAMES:
        check_file_size(name, len(files.get(name, b"")))
    verified = verify(files)
    if (count := len(verified.manifest.gauges)) > MOST_GAUGES:
        raise BundleError(f"it has {count} gauges, over the limit of {MOST_GAUGES}")
    for name in (STRAIN_FILE, STRESS_INTENSITY_FILE):
        check_graph(name, verified.files[name])
    bundle = Bundle(*verified)
    cracks = _trial_cracks(bundle.manifest)
    strain = _tried(STRAIN_FILE, bundle.strain_microstrain, cracks)
    k = _tried(STRESS_INTENSITY_FILE, bundle.stress_intensity_mpa_sqrt_m, cracks)
    _check_stress_intensity(bundle.manifest, cracks, k)
    _check_strain(bundle.manifest, cracks, strain)
    return bundle


def unit_fault_of_k(stress_mpa: float, cracks: Floats, k_mpa_sqrt_m: Floats) -> str | None:
    """Why these cannot be values of K in MPa√m under this nominal stress; None if they can."""
    handbook = stress_mpa * np.sqrt(np.pi * cracks[:, 2:] / MM_PER_M)
    factor = float(np.median(k_mpa_sqrt_m / handbook))
    if _GEOMETRY_FACTORS[0] <= factor <= _GEOMETRY_FACTORS[1]:
        return None
    return (
        f"K is typically {factor:.3g} times σ√(πa), where σ = reference_force_n / section_mm2 = "
        f"{stress_mpa:.4g} MPa, so it does not look like MPa√m at that load"
    )


def unit_fault_of_strain(microstrain: Floats) -> str | None:
    if (largest := float(np.abs(microstrain).max())) >= _LEAST_STRAIN_MICROSTRAIN:
        return None
    return f"the largest strain is {largest:.3g}, which does not look like microstrain"


def unexplained_microstrain(healthy: Floats, cracks: Floats, microstrain: Floats) -> Floats:
    """By gauge: how far the smallest cracks' strains lie from `healthy`, beyond their own doing."""
    order = np.argsort(cracks[:, 2])
    fifth = max(len(order) // 5, 1)
    small, large = order[:fifth], order[-fifth:]
    small_mm2, large_mm2 = (np.median(cracks[rows, 2] ** 2) for rows in (small, large))
    low, usual, high = np.quantile(microstrain[small], [0.25, 0.5, 0.75], axis=0)
    growth = np.abs(np.median(microstrain[large], axis=0) - usual)
    # A change goes about as a², so the smallest cracks have made this much of it already.
    made = growth * max(1, 2 * small_mm2 / max(large_mm2 - small_mm2, 1e-9))
    return np.asarray(np.maximum(np.abs(usual - healthy) - made - (high - low), 0))


def healthy_fault(healthy: Floats, cracks: Floats, microstrain: Floats) -> str | None:
    """A gauge or two may lie in a crack's shadow, but not nearly all of them."""
    level = np.maximum(np.abs(healthy), np.abs(np.median(microstrain, axis=0)))
    if np.mean(unexplained_microstrain(healthy, cracks, microstrain) > level / 3) < 0.75:
        return None
    return (
        "the strains with the smallest cracks are far from those with none; "
        "strains must be totals, not changes, and all at one load"
    )


def _trial_cracks(manifest: Manifest) -> Floats:
    """Some lie on the boundary, to which the filter clips its particles."""
    low, high = np.array([manifest.domain.low, manifest.domain.high])
    unit = np.random.default_rng(0).uniform(-0.05, 1.05, (_TRIAL_CRACKS, 3))
    return np.asarray(low + np.clip(unit, 0, 1) * (high - low))


def _tried(name: str, network: Surrogate, cracks: Floats) -> Floats:
    try:
        values = network(cracks).astype(float)
        again = network(cracks[:100][::-1])[::-1]
    except Exception as error:  # onnxruntime's errors share no narrower base class
        raise BundleError(f"{name} fails on a batch of cracks: {error!s:.300}") from None
    if (bad := ~np.isfinite(values).all(axis=1)).any():
        raise BundleError(f"{name} gives values that are not finite, {_at(cracks[bad][0])}")
    if not np.allclose(again, values[:100], rtol=0, atol=1e-4 * np.abs(values).max()):
        raise BundleError(f"{name} gives a crack a result that depends on the rest of its batch")
    return values


def _check_stress_intensity(manifest: Manifest, cracks: Floats, k: Floats) -> None:
    if (bad := (k <= 0).any(axis=1)).any():
        raise BundleError(
            f"{STRESS_INTENSITY_FILE} gives a K that is not positive, {_at(cracks[bad][0])}"
        )
    if fault := unit_fault_of_k(manifest.reference_force_n / manifest.section_mm2, cracks, k):
        raise BundleError(f"{STRESS_INTENSITY_FILE}: {fault}")


def _check_strain(manifest: Manifest, cracks: Floats, microstrain: Floats) -> None:
    healthy = np.array([gauge.healthy_microstrain for gauge in manifest.gauges])
    fault = unit_fault_of_strain(microstrain) or healthy_fault(healthy, cracks, microstrain)
    if fault:
        raise BundleError(f"{STRAIN_FILE}: {fault}")


def _at(crack: Floats) -> str:
    return "at x = {:.4g}, y = {:.4g} and a = {:.4g} mm".format(*crack)
