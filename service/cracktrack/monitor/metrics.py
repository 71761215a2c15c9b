"""What the monitor tells Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from cracktrack.store.assets import Backlog

BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    """The registry is its own, so that several services can run in one process."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.rows = Counter(
            "cracktrack_observations", "Rows received, by verdict.", ["verdict"], registry=registry
        )
        self.budget_misses = Counter(
            "cracktrack_budget_misses", "Replies whose estimate lacked the rows.", registry=registry
        )
        self.advance_s = Histogram(
            "cracktrack_advance_seconds",
            "Time to compute and commit a slice.",
            buckets=BUCKETS_S,
            registry=registry,
        )
        self._due = Gauge("cracktrack_due_assets", "Assets with work to do.", registry=registry)
        self._pending = Gauge(
            "cracktrack_pending_observations", "Stored and in no estimate yet.", registry=registry
        )
        self._faults = Gauge(
            "cracktrack_failing_assets", "Assets whose last update failed.", registry=registry
        )
        self._silent = Gauge(
            "cracktrack_silent_assets", "Assets that have gone silent.", registry=registry
        )

    def note(self, backlog: Backlog, silent_assets: int) -> None:
        self._silent.set(silent_assets)
        self._due.set(backlog.assets)
        self._pending.set(backlog.observations)
        self._faults.set(backlog.faults)
