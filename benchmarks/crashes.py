"""Kills a real `cracktrack serve` again and again, while four simulated gateways send to it.

No gateway sends a reading again once it is acknowledged. At the end each asset's log must hold
just those readings, and its history must equal that of applying them in order with no service.
Fails with a traceback if not. Run it as `python -m benchmarks.crashes`.
"""

import argparse
import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.durability.rig import PATHS, under_load
from tests.servers import sqlite_url

LONGEST_LIFE_S = 0.6


def soak(database: str, kills: int, seed: int) -> None:
    moments = random.Random(seed)
    with under_load(database, "--log-level", "warning") as rig:
        for _ in range(kills):
            time.sleep(moments.uniform(0, LONGEST_LIFE_S))
            rig.kill()
            rig.start()
    tally = rig.tally()
    print(f"Kills: {kills}")
    print(f"Readings acknowledged: {sum(len(rig.acknowledged(path)) for path in PATHS)}")
    print(f"Attempts cut off: {tally['cut off']}")
    print(f"Messages stored, cut off, and then answered as duplicates: {tally['duplicate']}")
    print("None was lost or applied twice, and every estimate equals the in-order one.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--database", help="An empty one. The default is a temporary SQLite file.")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        soak(arguments.database or sqlite_url(Path(folder)), arguments.kills, arguments.seed)


if __name__ == "__main__":
    main()
