"""Unpacks a stranger's workbook or TDMS file in a process of its own.

A few kilobytes of either can ask its library for gigabytes or hours, in more ways than a check
could foresee. A process can be held to a limit on both.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from cracktrack.ingest.files import File, FileError, Limits, TooLargeError
from cracktrack.ingest.formats.grids import Grid
from cracktrack.ingest.layout import SAMPLE_ROWS, Row

SIGNATURES = {b"PK\x03\x04": "xlsx", b"TDSm": "tdms"}
MOST_SECONDS, MOST_MEMORY_BYTES = 120, 2**30

_BLOCK_ROWS = 100  # unpickled at once, which holds the interpreter's lock
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def grids_of(file: File) -> list[Grid]:
    if SIGNATURES[file.start(4)] == "xlsx":
        from cracktrack.ingest.formats import xlsx

        return xlsx.grids(file)
    from cracktrack.ingest.formats import tdms

    return tdms.grids(file)


def grids_within_limits(file: File) -> list[Grid]:
    request = pickle.dumps((file.start(-1), file.name, file.limits, MOST_MEMORY_BYTES))
    try:
        done = subprocess.run(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            input=request,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=MOST_SECONDS,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        most = f"{MOST_SECONDS} s and {MOST_MEMORY_BYTES >> 20} MB"
        raise TooLargeError(f"{file.name}: cannot be unpacked in {most}; save it as CSV") from None
    reply: list[Grid] | FileError = pickle.loads(done.stdout)
    if isinstance(reply, FileError):
        raise reply
    return reply


def serve() -> None:
    """The other process."""
    content, name, limits, most_memory_bytes = pickle.load(sys.stdin.buffer)
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (most_memory_bytes, most_memory_bytes))
    reply: list[Grid] | FileError
    try:
        reply = list(_packed(File.of(content, name, limits), limits))
    except FileError as error:
        reply = error
    pickle.dump(reply, sys.stdout.buffer)


def _packed(file: File, limits: Limits) -> Iterator[Grid]:
    """A sheet is cut a little past the most rows. That is a fault only if it is the one read."""
    values = characters = 0
    most_rows = limits.rows + SAMPLE_ROWS + 2
    for grid in grids_of(file):
        rows, blocks, count = islice(grid.scan(), most_rows), [], 0
        while block := list(islice(rows, _BLOCK_ROWS)):
            count += len(block)
            values += sum(len(row.cells) for row in block)
            characters += sum(len(cell) for row in block for cell in row.cells)
            file.check(values=values, unpacked_bytes=characters)
            blocks.append(pickle.dumps(block))
        fault = f"{file.name}: has more than {limits.rows} rows; send it in parts"
        yield grid._replace(scan=partial(_unpacked, blocks, fault if count == most_rows else ""))


def _unpacked(blocks: Sequence[bytes], fault: str) -> Iterator[Row]:
    for block in blocks:
        yield from pickle.loads(block)
    if fault:
        raise TooLargeError(fault)
