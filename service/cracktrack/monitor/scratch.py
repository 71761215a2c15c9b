"""Arrays kept in a temporary file, for what is costly to compute and too large for memory.

The file has no name, so nothing else can open it and no crash can leave it behind. Nothing in it is
ever needed: whatever fails here is a miss.
"""

import logging
import shutil
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import IO, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cracktrack.store.codec import Arrays

_ALIGNMENT = 64
_MOST_OF_FREE_SPACE = 0.25  # the database may be on the same disk

logger = logging.getLogger(__name__)


class _Extent(NamedTuple):
    offset: int
    size: int


class _Place(NamedTuple):
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    order: Literal["C", "F"]


class _Entry(NamedTuple):
    version: Hashable
    extent: _Extent
    places: dict[str, _Place]
    size: int


class Scratch:
    """One version under each key. Those used longest ago make room. Threads may share it."""

    def __init__(self, capacity_bytes: int) -> None:
        self._capacity = capacity_bytes
        self._file: IO[bytes] | None = None
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self._free: list[_Extent] = []
        self._lock = threading.Lock()
        self.size_bytes = 0

    def has(self, key: Hashable, version: Hashable) -> bool:
        return (entry := self._entries.get(key)) is not None and entry.version == version

    def put(self, key: Hashable, version: Hashable, arrays: Arrays) -> None:
        places, size = _laid_out(arrays)
        with self._lock:
            self._release(key)
            try:
                if size and (file := self._opened()) and (extent := self._allocate(size)):
                    for name, place in places.items():
                        file.seek(extent.offset + place.offset)
                        _write_whole(file, arrays[name].ravel(place.order).view(np.uint8))
                    self._entries[key] = _Entry(version, extent, places, size)
            except OSError as error:
                logger.warning("The scratch file is given up, so updates may be slower: %s", error)
                self._give_up()

    def get(self, key: Hashable, version: Hashable) -> Arrays | None:
        with self._lock:
            if not (self._file and self.has(key, version)):
                return None
            self._entries.move_to_end(key)
            entry = self._entries[key]
            buffer = np.empty(entry.size, np.uint8)
            try:
                self._file.seek(entry.extent.offset)
                if self._file.readinto(buffer.data) != entry.size:  # type: ignore[attr-defined]
                    return None
            except OSError:
                return None
        return {
            name: np.ndarray(place.shape, place.dtype, buffer, place.offset, order=place.order)
            for name, place in entry.places.items()
        }

    def close(self) -> None:
        with self._lock:
            self._give_up()

    def _opened(self) -> IO[bytes] | None:
        if self._file is None and self._capacity:
            room = _MOST_OF_FREE_SPACE * shutil.disk_usage(tempfile.gettempdir()).free
            self._capacity = min(self._capacity, int(room))
            self._file = tempfile.TemporaryFile(buffering=0, prefix="cracktrack-")  # noqa: SIM115
        return self._file

    def _allocate(self, size: int) -> _Extent | None:
        while size <= self._capacity:
            if fitting := [each for each in self._free if size <= each.size <= 1.5 * size]:
                self._free.remove(fitting[-1])  # the last to be freed is likeliest still in memory
                return fitting[-1]
            if self.size_bytes + size <= self._capacity:
                self.size_bytes += size
                return _Extent(self.size_bytes - size, size)
            if self._entries:
                self._release(next(iter(self._entries)))
            else:
                self._free, self.size_bytes = [], 0
        return None

    def _release(self, key: Hashable) -> None:
        if entry := self._entries.pop(key, None):
            self._free.append(entry.extent)

    def _give_up(self) -> None:
        if self._file:
            self._file.close()
        self._file, self._capacity, self._free, self.size_bytes = None, 0, [], 0
        self._entries.clear()


def _laid_out(arrays: Arrays) -> tuple[dict[str, _Place], int]:
    places, end = {}, 0
    for name, array in arrays.items():
        offset = end + -end % _ALIGNMENT if array.size else end
        places[name] = _Place(offset, array.dtype, array.shape, "F" if np.isfortran(array) else "C")
        end = offset + array.nbytes
    return places, end


def _write_whole(file: IO[bytes], content: NDArray[np.uint8]) -> None:
    if file.write(content.data) != len(content):
        raise OSError("the disk is full")
