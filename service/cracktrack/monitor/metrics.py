"""What the monitor tells Prometheus."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from cracktrack.monitor.cache import Cache
from cracktrack.store.assets import Backlog
from cracktrack.tracking import Estimate

BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class WorkMetrics:
    """Of filtering. The registry is its own, so that several services can run in one process."""

    def __init__(self, cache: Cache) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.advance_s = Histogram(
            "cracktrack_advance_seconds",
            "Time to compute and commit a slice.",
            buckets=BUCKETS_S,
            registry=registry,
        )
        self.upkeep_s = Histogram(
            "cracktrack_upkeep_seconds",
            "Time for a move that is made after the reply.",
            buckets=BUCKETS_S,
            registry=registry,
        )
        self._effective = Histogram(
            "cracktrack_effective_particles",
            "Effective sample size of each new estimate.",
            buckets=(30, 100, 300, 1_000, 3_000, 10_000),
            registry=registry,
        )
        self._warnings = Counter(
            "cracktrack_warnings", "New estimates with each warning.", ["code"], registry=registry
        )
        registry.register(_CacheCollector(cache))

    def note_estimate(self, estimate: Estimate) -> None:
        self._effective.observe(estimate.filter.effective_particles)
        for code in {notice.code for notice in estimate.warnings}:
            self._warnings.labels(code).inc()


class Metrics(WorkMetrics):
    """Of a service."""

    def __init__(self, cache: Cache) -> None:
        super().__init__(cache)
        registry = self.registry
        self.rows = Counter(
            "cracktrack_observations", "Rows received, by verdict.", ["verdict"], registry=registry
        )
        self.budget_misses = Counter(
            "cracktrack_budget_misses", "Replies whose estimate lacked the rows.", registry=registry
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


class _CacheCollector(Collector):
    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def collect(self) -> Iterator[Metric]:
        labels = ["place"]
        found = CounterMetricFamily("cracktrack_states", "Filter states looked up.", labels=labels)
        sizes = GaugeMetricFamily("cracktrack_cache_bytes", "Size of the cache.", labels=labels)
        for family, values in ((found, self._cache.lookups), (sizes, self._cache.sizes_bytes)):
            for place, value in list(values.items()):
                family.add_metric([place], value)
            yield family
