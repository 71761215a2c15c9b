"""The dashboard's files, held in memory with their compressed forms and their tags."""

import gzip
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath

# Not from `mimetypes`: Windows may call a script text/plain, and browsers then refuse to run it.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}


@dataclass(frozen=True)
class File:
    content: bytes
    media_type: str

    @cached_property
    def compressed(self) -> bytes:
        return gzip.compress(self.content, compresslevel=6, mtime=0)

    @cached_property
    def tag(self) -> str:
        """A weak one, as it stands for the compressed form too."""
        return f'W/"{hashlib.sha256(self.content).hexdigest()[:20]}"'


@cache
def shipped_files() -> dict[str, File]:
    """By their paths in `static`. A request is only ever looked up here, and never on the disk."""
    return dict(_under(files("cracktrack.dashboard") / "static", ""))


def _under(folder: Traversable, prefix: str) -> Iterator[tuple[str, File]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _under(entry, f"{prefix}{entry.name}/")
        elif media_type := _MEDIA_TYPES.get(PurePosixPath(entry.name).suffix):
            yield prefix + entry.name, File(entry.read_bytes(), media_type)
