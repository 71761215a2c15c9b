"""Refuses outsize JSON from its brackets and commas alone.

To parse 64 MB of `[{},{},...` would take many seconds and gigabytes before any limit was checked.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cracktrack.api.problems import RefusalError
from cracktrack.ingest.strict_json import MAX_DEPTH

TOO_DEEP = f"the body is nested more than {MAX_DEPTH} deep"

_BLOCK_BYTES = 2**18  # a body of one block is quick to parse, which names its faults better
_MOST_VALUES = 2**22  # twice 10,000 frames of 200 gauges
_BYTES_A_VALUE = 16  # so that a larger limit on the body allows more values too
_UNREADABLE_DEPTH = 900  # about where Python's parser gives up

_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?[ \t\r\n]*+([\[{])")
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{},'))
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def most_values_in(size_bytes: int) -> int:
    return max(_MOST_VALUES, size_bytes // _BYTES_A_VALUE)


def check_outline(body: bytes, max_rows: int | None) -> None:
    """With `max_rows` an array is a batch, where a row that is too deep fails alone, later."""
    if len(body) <= _BLOCK_BYTES or not (opening := _OPENING.match(body)):
        return
    max_rows = max_rows if opening[1] == b"[" else None
    most_values = most_values_in(len(body))
    depth, rows, values = 0, 1, 0
    for marks in _marks(body):
        steps = _STEPS[marks]
        depths = depth + np.cumsum(steps)
        _check_depth(int(depths.max()), is_batch=max_rows is not None)
        depth = int(depths[-1])
        rows += int(np.count_nonzero((steps == 0) & (depths == 1)))
        if max_rows is not None and rows > max_rows:
            raise RefusalError(413, f"expected at most {max_rows} rows, got {rows} or more")
        values += int(np.count_nonzero(steps >= 0))  # each follows a comma or an opening
        if values > most_values:
            raise RefusalError(413, f"expected at most {most_values} values in the body")


def _check_depth(depth: int, *, is_batch: bool) -> None:
    if depth > _UNREADABLE_DEPTH:
        raise RefusalError(400, TOO_DEEP)
    if depth > MAX_DEPTH + 1 and not is_batch:  # the innermost may be empty, and hold no value
        raise RefusalError(422, TOO_DEEP)


def _marks(body: bytes) -> Iterator[NDArray[np.uint8]]:
    """The brackets and commas outside strings, by blocks, so that a refusal can come early."""
    start, in_string = 0, False
    while block := body[start : start + _BLOCK_BYTES]:
        block = block.replace(b"\\\\", b"").replace(b'\\"', b"")
        start += _BLOCK_BYTES + block.endswith(b"\\")  # past the character that it escapes
        marks = np.frombuffer(block.translate(None, _NOT_MARKS), np.uint8)
        is_quote = marks == ord('"')
        is_inside = np.logical_xor.accumulate(is_quote) ^ in_string
        in_string = bool(is_inside[-1]) if marks.size else in_string
        if (outside := marks[~(is_inside | is_quote)]).size:
            yield outside
