"""Bundles on disk: those that ship in this package, and the user's own."""

from functools import cache
from pathlib import Path

from cracktrack.bundles.archives import files_in
from cracktrack.bundles.bundle import Bundle
from cracktrack.bundles.errors import BundleError
from cracktrack.bundles.seal import FILE_NAMES, MANIFEST_FILE

_SHIPPED = Path(__file__).parent


def shipped_names() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in _SHIPPED.glob(f"*/{MANIFEST_FILE}")))


@cache
def shipped_bundle(name: str) -> Bundle:
    """The name is never taken as a path, so it may come from a request."""
    if name not in shipped_names():
        raise BundleError(f"unknown bundle {name!r}; {_choices()}")
    return _read(_SHIPPED / name)


def load_bundle(name_or_path: str | Path) -> Bundle:
    """A shipped name, a folder or a zip file. A `Path` is never taken for a shipped name."""
    if isinstance(name_or_path, str) and name_or_path in shipped_names():
        return shipped_bundle(name_or_path)
    return _read(Path(name_or_path))


def save_bundle(bundle: Bundle, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in bundle.files.items():
        (folder / name).write_bytes(content)


def read_files(path: Path) -> dict[str, bytes]:
    """Those of a bundle's files that a folder or a zip file has, unchecked."""
    if path.suffix.lower() == ".zip" and path.is_file():
        return files_in(path.read_bytes())
    if not path.is_dir():
        raise BundleError(f"not a folder, a zip file or a shipped name; {_choices()}")
    return {name: (path / name).read_bytes() for name in FILE_NAMES if (path / name).exists()}


def _read(path: Path) -> Bundle:
    try:
        return Bundle.from_files(read_files(path))
    except (BundleError, OSError) as error:
        raise BundleError(f"bundle {str(path)!r}: {error}") from None


def _choices() -> str:
    return f"the shipped bundles are: {', '.join(shipped_names())}"
