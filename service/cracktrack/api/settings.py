"""What an operator can set."""

import math
from dataclasses import dataclass, field, fields

from cracktrack.monitor import Limits

_MAY_BE_ZERO = ("budget_ms", "max_wait_s", "analysis_queue")
_POSITIVE = (
    "max_rows",
    "max_body_mb",
    "threads",
    "cached_assets",
    "cache_mb",
    "max_pending",
    "max_backlog",
    "max_replay",
    "max_particles",
    "analysis_workers",
    "analysis_limit_s",
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    database: str = field(default="sqlite:///cracktrack.db", repr=False)  # it may hold a password
    budget_ms: float = 100  # how long a POST waits for its estimate
    max_rows: int = 10_000  # in a request or message
    max_wait_s: float = 60
    max_body_mb: float = 64
    threads: int = 2  # assets that are filtered at once
    cached_assets: int = 2_000  # whose state stays in memory
    cache_mb: float = 512  # for those states
    max_pending: int = 20_000  # records of one asset that wait to be filtered
    max_backlog: int = 200_000  # the same, of all assets
    max_replay: int = 100_000  # records that may follow a late or retracted one
    max_particles: int = 200_000  # in a new definition
    analysis_workers: int = 1  # analyses that run at once, each in a process of its own
    analysis_queue: int = 8  # those that may wait for a turn
    analysis_limit_s: float = 300  # of running, after which one is stopped

    def __post_init__(self) -> None:
        for name in _MAY_BE_ZERO:
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise ValueError(f"{name} must be finite and at least 0, got {value}")
        for name in _POSITIVE:
            if not 0 < (value := getattr(self, name)) < math.inf:
                raise ValueError(f"{name} must be finite and above 0, got {value}")

    @property
    def limits(self) -> Limits:
        return Limits(**{each.name: getattr(self, each.name) for each in fields(Limits)})

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 2**20)
