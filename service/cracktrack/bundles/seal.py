"""A bundle's three files, and the hash that binds them together."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from cracktrack.bundles.errors import BundleError, describe_faults
from cracktrack.bundles.manifest import FORMAT_VERSION, Manifest

MANIFEST_FILE = "manifest.json"
STRAIN_FILE = "strain.onnx"
STRESS_INTENSITY_FILE = "stress_intensity.onnx"
FILE_NAMES = (MANIFEST_FILE, STRAIN_FILE, STRESS_INTENSITY_FILE)

LARGEST_FILE_BYTES = 16 * 2**20


class Verified(NamedTuple):
    manifest: Manifest
    files: dict[str, bytes]
    sha256: str


def sealed_files(manifest: Manifest, strain: bytes, stress_intensity: bytes) -> dict[str, bytes]:
    content = manifest.model_dump(mode="json", exclude_none=True)
    content["sha256"] = _digest(content, strain, stress_intensity)
    text = json.dumps(content, indent=2) + "\n"
    return dict(zip(FILE_NAMES, (text.encode(), strain, stress_intensity), strict=True))


def verify(files: Mapping[str, bytes]) -> Verified:
    """Raise `BundleError` unless the files are as they were sealed. Other files are ignored."""
    if missing := [name for name in FILE_NAMES if name not in files]:
        raise BundleError(f"missing {', '.join(missing)}")
    own = {name: bytes(files[name]) for name in FILE_NAMES}
    content = _parse_manifest(own[MANIFEST_FILE])
    recorded = content.pop("sha256", None)
    try:
        manifest = Manifest.model_validate(content)
    except ValidationError as error:
        raise BundleError(f"{MANIFEST_FILE}: {describe_faults(error)}") from None
    actual = _digest(content, own[STRAIN_FILE], own[STRESS_INTENSITY_FILE])
    if not recorded:
        raise BundleError(
            f"{MANIFEST_FILE} records no sha256; `cracktrack-surrogates pack` makes a bundle "
            "of networks and a manifest"
        )
    if recorded != actual:
        shown = ascii(recorded).strip("'")
        raise BundleError(
            f"hash mismatch: {MANIFEST_FILE} records {shown:.64}, but the files "
            f"give {actual}; one of them was changed or damaged after the build"
        )
    return Verified(manifest, own, actual)


def check_file_size(name: str, size_bytes: int) -> None:
    if size_bytes > LARGEST_FILE_BYTES:
        raise BundleError(
            f"{name} is too large: {size_bytes:,} bytes, "
            f"over the limit of {LARGEST_FILE_BYTES // 2**20} MB for a file"
        )


def _parse_manifest(text: bytes) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BundleError(f"{MANIFEST_FILE} is not JSON: {error}") from None
    if not isinstance(content, dict):
        raise BundleError(f"{MANIFEST_FILE}: expected an object, got {type(content).__name__}")
    # Before any other check, since a newer format may fail them all for no fault of its own.
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BundleError(
            f"format version {version} is newer than this release reads ({FORMAT_VERSION}); "
            "upgrade cracktrack"
        )
    return content


def _digest(content: Mapping[str, Any], strain: bytes, stress_intensity: bytes) -> str:
    """The manifest counts by its values, so line endings and indentation cannot change the hash."""
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
    parts = (hashlib.sha256(part).digest() for part in (canonical, strain, stress_intensity))
    return hashlib.sha256(b"".join(parts)).hexdigest()
