"""What an operator can set."""

import math
import re
from dataclasses import dataclass, field, fields

from cracktrack.api.mqtt.settings import MqttSettings
from cracktrack.monitor import Limits
from cracktrack.store.engines import NOT_FOR_A_CLUSTER
from cracktrack.store.keys import SECRET

_MAY_BE_ZERO = ("budget_ms", "max_wait_s", "analysis_queue", "scratch_mb")
_POSITIVE = (
    "max_rows",
    "max_body_mb",
    "max_connections",
    "max_websockets",
    "read_timeout_s",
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
_HOST = r"[a-z0-9_.-]+"
_FORMS = {
    "allowed_hosts": (_HOST, "names in lower case with no port, such as cracks.example.com"),
    "cors_origins": (
        rf"\*|[a-z][a-z0-9+.-]*://({_HOST}|\[[0-9a-f:]+\])(:[0-9]+)?",
        "* or origins in lower case with no path, such as https://cracks.example.com",
    ),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    database: str = field(default="sqlite:///cracktrack.db", repr=False)  # it may hold a password
    cluster: bool = False  # workers do the filtering
    budget_ms: float = 100  # how long a POST waits for its estimate
    max_rows: int = 10_000  # in a request or message
    max_wait_s: float = 60
    max_body_mb: float = 64  # as sent, and again when decompressed
    max_connections: int = 4_000  # WebSockets among them; only our own server can enforce it
    max_websockets: int = 2_000
    read_timeout_s: float = 30  # for a request's headers, and for a body that stalls
    threads: int = 2  # assets that are filtered at once
    cached_assets: int = 2_000  # whose state stays in memory
    cache_mb: float = 256  # for those states
    scratch_mb: float = 16_384  # of a temporary file, for what other states have worked out
    max_pending: int = 20_000  # records of one asset that wait to be filtered
    max_backlog: int = 200_000  # the same, of all assets
    max_replay: int = 100_000  # records that may follow a late one
    max_particles: int = 200_000  # in a new definition
    analysis_workers: int = 1  # analyses that run at once, each in a process of its own
    analysis_queue: int = 8  # those that may wait for a turn
    analysis_limit_s: float = 300  # of running, after which one is stopped
    admin_key: str | None = field(default=None, repr=False)  # stored at start, unless it is known
    allowed_hosts: tuple[str, ...] = ()  # besides loopback, while there are no keys
    cors_origins: tuple[str, ...] = ()
    mqtt: MqttSettings | None = None

    def __post_init__(self) -> None:
        for name in _MAY_BE_ZERO:
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise ValueError(f"{name} must be finite and at least 0, got {value}")
        for name in _POSITIVE:
            if not 0 < (value := getattr(self, name)) < math.inf:
                raise ValueError(f"{name} must be finite and above 0, got {value}")
        self._check_access()
        if self.cluster and self.database.startswith("sqlite"):
            raise ValueError(NOT_FOR_A_CLUSTER)

    def _check_access(self) -> None:
        if self.admin_key is not None and not SECRET.fullmatch(self.admin_key):
            raise ValueError("admin_key must be ctk_ and then 32 or more random letters and digits")
        for name, (pattern, form) in _FORMS.items():
            if isinstance(values := getattr(self, name), str):
                raise ValueError(f"{name} must be a tuple, got the string {values!r}")
            if wrong := [each for each in values if not re.fullmatch(pattern, each)]:
                raise ValueError(f"{name} must be {form}, got {wrong[0]!r}")

    @property
    def limits(self) -> Limits:
        return Limits(**{each.name: getattr(self, each.name) for each in fields(Limits)})

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 2**20)
