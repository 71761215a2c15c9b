"""What the assets that were used last keep in memory."""

import math
import threading
from collections import OrderedDict
from typing import Generic, NamedTuple, TypeVar

ValueT = TypeVar("ValueT")
Version = tuple[int, ...]


class _Entry(NamedTuple, Generic[ValueT]):
    version: Version
    value: ValueT
    size_bytes: int


class Recent(Generic[ValueT]):
    """One value for each serial, with the version that it is of. The newest always stays."""

    def __init__(self, capacity: int, capacity_bytes: float = math.inf) -> None:
        self._capacity, self._capacity_bytes = capacity, capacity_bytes
        self._entries: OrderedDict[int, _Entry[ValueT]] = OrderedDict()
        self._lock = threading.Lock()
        self.size_bytes = 0

    def get(self, serial: int, version: Version | None = None) -> ValueT | None:
        with self._lock:
            entry = self._entries.get(serial)
            if entry is None or version not in (None, entry.version):
                return None
            self._entries.move_to_end(serial)
            return entry.value

    def put(
        self, serial: int, version: Version, value: ValueT, size_bytes: int = 0
    ) -> list[tuple[int, Version, ValueT]]:
        """Returns what had to make room."""
        evicted = []
        with self._lock:
            if (held := self._entries.get(serial)) is None or held.version <= version:
                self._entries[serial] = _Entry(version, value, size_bytes)
                self.size_bytes += size_bytes - (held.size_bytes if held else 0)
            self._entries.move_to_end(serial)
            while len(self._entries) > 1 and self._is_overfull:
                oldest, entry = self._entries.popitem(last=False)
                self.size_bytes -= entry.size_bytes
                evicted.append((oldest, entry.version, entry.value))
        return evicted

    def drop(self, serial: int) -> None:
        with self._lock:
            if entry := self._entries.pop(serial, None):
                self.size_bytes -= entry.size_bytes

    @property
    def _is_overfull(self) -> bool:
        return len(self._entries) > self._capacity or self.size_bytes > self._capacity_bytes
