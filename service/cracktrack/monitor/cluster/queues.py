"""The queues. Each has slots of its own in a worker, so that a job waits only for its own kind."""

import re
from enum import StrEnum
from typing import NamedTuple, Self

from cracktrack.monitor.advancing import SLICE_RECORDS
from cracktrack.store.assets import Standing

PARTS = 60  # of the live queue; many numbers divide it
ANY_SHARE = "live/any"  # for the jobs of a share whose worker is gone or far behind
RECOVERY = "recovery"  # every worker serves this queue


class Queue(StrEnum):
    LIVE = "live"
    REPLAY = "replay"
    LEARNING = "learning"
    ANALYSIS = "analysis"


class Share(NamedTuple):
    """Which assets' live readings a worker takes. One that keeps to a few has them in its cache."""

    number: int
    of: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
        if not found or not 1 <= int(found[1]) <= int(found[2]) <= PARTS:
            raise ValueError(f"share must be K/N with 1 <= K <= N <= {PARTS}, got {text!r}")
        return cls(int(found[1]), int(found[2]))

    def names(self, queue: Queue) -> list[str]:
        """As Procrastinate knows them."""
        if queue is not Queue.LIVE:
            return [queue.value]
        return [*(f"{queue}/{part}" for part in range(self.number - 1, PARTS, self.of)), ANY_SHARE]


WHOLE = Share(1, 1)


def queue_for(standing: Standing) -> Queue:
    is_replaying = standing.edition != standing.revision
    is_long = is_replaying or standing.pending > SLICE_RECORDS
    return Queue.REPLAY if is_long else Queue.LIVE


def name_for(standing: Standing) -> str:
    queue = queue_for(standing)
    return f"{queue}/{standing.serial % PARTS}" if queue is Queue.LIVE else queue.value
