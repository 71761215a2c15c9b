"""Surrogate bundles: a panel's strain and K networks, with their domain, errors and hash."""

from cracktrack.bundles.bundle import Bundle
from cracktrack.bundles.errors import BundleError
from cracktrack.bundles.folders import load_bundle, save_bundle, shipped_bundle, shipped_names
from cracktrack.bundles.manifest import (
    Domain,
    Gauge,
    HeldOutErrors,
    Manifest,
    Outline,
    RegionErrors,
    SizeBandErrors,
)
from cracktrack.bundles.vetting import vet_bundle

__all__ = [
    "Bundle",
    "BundleError",
    "Domain",
    "Gauge",
    "HeldOutErrors",
    "Manifest",
    "Outline",
    "RegionErrors",
    "SizeBandErrors",
    "load_bundle",
    "save_bundle",
    "shipped_bundle",
    "shipped_names",
    "vet_bundle",
]
