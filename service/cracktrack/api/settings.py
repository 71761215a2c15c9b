"""What an operator can set."""

import math
from dataclasses import dataclass, field

_MAY_BE_ZERO = ("budget_ms", "max_wait_s", "analysis_queue")
_POSITIVE = (
    "max_rows",
    "max_body_mb",
    "threads",
    "cached_assets",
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
    cached_assets: int = 64  # whose state stays in memory, at up to 10 MB each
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
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 2**20)
