"""A verified bundle, ready to predict."""

import math
from collections.abc import Mapping
from itertools import product
from types import MappingProxyType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cracktrack.bundles.manifest import Manifest
from cracktrack.bundles.network import Network
from cracktrack.bundles.seal import STRAIN_FILE, STRESS_INTENSITY_FILE, sealed_files, verify


class Bundle:
    """A panel's response to a crack at the reference load. Immutable; threads may share one.

    Cracks are rows of x, y and half-length in mm. The caller keeps them inside
    `manifest.domain`, since a network knows nothing outside it.
    """

    def __init__(self, manifest: Manifest, files: Mapping[str, bytes], sha256: str) -> None:
        """Use `load_bundle`, `from_files` or `from_networks`, which vouch for the hash."""
        self.manifest = manifest
        self.files: Mapping[str, bytes] = MappingProxyType(dict(files))
        self.sha256 = sha256
        domain, bands = manifest.domain, manifest.errors.size_bands
        corners = list(product(domain.x_mm, domain.y_mm, domain.half_length_mm))
        self._strain = Network(STRAIN_FILE, files[STRAIN_FILE], len(manifest.gauges), corners)
        self._stress_intensity = Network(
            STRESS_INTENSITY_FILE, files[STRESS_INTENSITY_FILE], 2, corners
        )
        self._band_middles_mm = np.array([band.middle_mm for band in bands])
        self._band_errors_microstrain = np.array([band.strain_rms_microstrain for band in bands])

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> Self:
        """Read what `files` holds, or raise `BundleError`. Other files are ignored."""
        return cls(*verify(files))

    @classmethod
    def from_networks(cls, manifest: Manifest, *, strain: bytes, stress_intensity: bytes) -> Self:
        """Seal two serialized ONNX models and their manifest under one hash."""
        return cls.from_files(sealed_files(manifest, strain, stress_intensity))

    def strain_microstrain(self, cracks: ArrayLike) -> NDArray[np.float32]:
        """Total strain, the healthy part included: (n, 3) -> (n, gauges)."""
        return self._strain(cracks)

    def stress_intensity_mpa_sqrt_m(self, cracks: ArrayLike) -> NDArray[np.float32]:
        """Mode I K at the left and the right tip: (n, 3) -> (n, 2)."""
        return self._stress_intensity(cracks)

    def strain_error_microstrain(self, half_length_mm: float) -> NDArray[np.float64]:
        """Held-out RMS error, shape (gauges,): linear between the bands' middles, level beyond."""
        middles_mm, by_band = self._band_middles_mm, self._band_errors_microstrain
        band = float(np.interp(half_length_mm, middles_mm, np.arange(len(middles_mm))))
        below, above = by_band[math.floor(band)], by_band[math.ceil(band)]
        return np.asarray(below + (above - below) * (band % 1))

    def __repr__(self) -> str:
        return f"<Bundle {self.manifest.name!r} {self.sha256[:12]}>"
