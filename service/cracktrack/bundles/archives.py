"""A bundle as one zip file. Nothing in one is ever unpacked to disk."""

import io
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import PureWindowsPath

from cracktrack.bundles.errors import BundleError
from cracktrack.bundles.seal import FILE_NAMES, LARGEST_FILE_BYTES, check_file_size

# The other methods can be unpacked only whole, whatever size that comes to.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def is_archive(content: bytes) -> bool:
    return content.startswith(b"PK")


def archive_of(files: Mapping[str, bytes]) -> bytes:
    """The same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def files_in(content: bytes) -> dict[str, bytes]:
    """The bundle's files, which may be in a folder and among others."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            places = own_files(entry.orig_filename for entry in entries)
            return {name: _unpacked(archive, entries[at], name) for name, at in places.items()}
    except BundleError:
        raise
    except Exception as error:  # zipfile passes on the errors of zlib, struct and codecs
        raise BundleError(f"not a sound zip archive: {error!s:.200}") from None


def own_files(paths: Iterable[str]) -> dict[str, int]:
    """Where each of a bundle's files stands among `paths`."""
    places: dict[str, int] = {}
    for at, given in enumerate(paths):
        path = PureWindowsPath(given)  # it splits at either slash
        if path.anchor or ".." in path.parts:
            raise BundleError(f"{given!a:.100} refers to a place outside the bundle")
        if path.name in FILE_NAMES and places.setdefault(path.name, at) != at:
            raise BundleError(f"there is more than one {path.name}; send one bundle at a time")
    return places


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> bytes:
    if entry.external_attr >> 28 == 0o12:
        raise BundleError(
            f"{name} is a link to an outside file; put the file itself in the archive"
        )
    if entry.flag_bits & 1 or entry.compress_type not in _METHODS:
        raise BundleError(f"{name} is encrypted, or compressed by another method than deflate")
    check_file_size(name, entry.file_size)
    with archive.open(entry) as file:
        return file.read(LARGEST_FILE_BYTES + 1)
