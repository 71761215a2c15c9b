"""JSON lines from standard input, put in the spool as they come."""

import codecs
import os
import sys
import threading
from collections.abc import Iterator

from cracktrack.cli.terminal import tell
from cracktrack.client.delivering import as_json
from cracktrack.client.spool import Spool
from cracktrack.ingest import strict_json

_CHUNK_BYTES = 2**16
_SOURCELESS = {"load", "series", "repair"}


class Stream(threading.Thread):
    """A thread of its own, so that a slow reply neither blocks the logger nor delays the disk."""

    def __init__(self, spool: Spool, asset: str, source: str | None) -> None:
        super().__init__(name="cracktrack-input", daemon=True)
        self._spool, self._asset, self._source = spool, asset, source
        self.has_news = threading.Event()
        self.has_ended = False
        self.bad_lines = 0
        self.failure: Exception | None = None

    def run(self) -> None:
        count = 0
        try:
            for lines in _lines(sys.stdin.fileno()):
                records = [
                    record
                    for number, line in enumerate(lines, count + 1)
                    for record in self._records(f"standard input, line {number}", line)
                ]
                self._spool.add(self._asset, records)
                count += len(lines)
                self.has_news.set()
        except Exception as error:
            self.failure = error
        self.has_ended = True
        self.has_news.set()

    def _records(self, origin: str, line: bytes) -> list[tuple[str, str]]:
        try:
            text = line.removeprefix(codecs.BOM_UTF8).decode()
            document = strict_json.loads(text) if text.strip() else []
            strict_json.check(document)
        except (ValueError, RecursionError) as error:
            self.bad_lines += 1
            tell("warning", f"{origin}: not valid JSON ({getattr(error, 'msg', error)!s:.200})")
            return []
        rows = document if isinstance(document, list) else [document]
        for row in rows:
            if self._source and isinstance(row, dict) and not row.keys() & _SOURCELESS:
                row.setdefault("source", self._source)
        return [(as_json(row), origin) for row in rows]


def _lines(descriptor: int) -> Iterator[list[bytes]]:
    """All whole lines that have come. No buffer is used, as an exit would wait for its lock."""
    unfinished = bytearray()
    while chunk := os.read(descriptor, _CHUNK_BYTES):
        unfinished += chunk
        if b"\n" in chunk:
            *whole, unfinished = unfinished.split(b"\n")
            yield list(map(bytes, whole))
    yield [bytes(unfinished)]
