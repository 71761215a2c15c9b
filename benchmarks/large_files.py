"""Time and memory to read, check and sort a file, against its count of rows.

    python -m benchmarks.large_files

Each is a dry run of `cracktrack replay`, which does all that a replay does but filter.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks.service import EXAMPLES, print_row

HEADER = "Cycles", "Crack length (in)"


def rows(count: int) -> Iterator[tuple[int, float]]:
    """Backwards, so that all of them have to be sorted."""
    return ((n, round(0.4 + n / count, 6)) for n in range(count, 0, -1))


def write_csv(path: Path, count: int) -> None:
    with path.open("w", encoding="utf-16") as file:
        file.write(";".join(HEADER) + "\n")
        file.writelines(f"{n};{size:.6f}\n".replace(".", ",") for n, size in rows(count))


def write_xlsx(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    (sheet := book.create_sheet()).append(HEADER)
    for row in rows(count):
        sheet.append(row)
    book.save(path)


def measure(path: Path, count: int) -> tuple[float, float]:
    """Seconds, and the most resident MB."""
    arguments = "replay", EXAMPLES / "fuselage-asset.json", path, "--dry-run", "--json"
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "cracktrack", *arguments], stdout=subprocess.PIPE
    )
    if json.load(child.stdout)["file"]["observations"] != count:
        sys.exit(f"not all rows of {path.name} were read")
    usage = os.wait4(child.pid, 0)[2]
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    most = parser.parse_args().rows
    print_row("Format", "Rows", "Seconds", "Resident MB")
    print_row(*["---"] * 4)
    with TemporaryDirectory() as folder:
        for kind, write in {"csv": write_csv, "xlsx": write_xlsx}.items():
            for count in (most // 100, most):
                write(path := Path(folder, f"readings.{kind}"), count)
                print_row(kind, f"{count:,}", *measure(path, count))


if __name__ == "__main__":
    main()
