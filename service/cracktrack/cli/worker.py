"""The options of `cracktrack worker`. It imports its work as it runs, so `--help` is quick."""

from typing import Annotated

from cracktrack.cli.options import setting
from cracktrack.cli.serve import (
    CachedAssets,
    CacheMb,
    Format,
    Level,
    LogFormat,
    LogLevel,
    ScratchMb,
)


def worker(
    database: Annotated[
        str, setting("--database", "The cluster's postgresql:// URL.", metavar="URL")
    ],
    queues: Annotated[
        str, setting("--queues", "Those to serve, between commas.", metavar="NAMES")
    ] = "live,replay,learning,analysis",
    share: Annotated[
        str, setting("--share", "Of the live readings: the Kth part of N.", metavar="K/N")
    ] = "1/1",
    threads: Annotated[int, setting("--threads", "Live assets filtered at once.", min=1)] = 2,
    analysis_workers: Annotated[
        int, setting("--analysis-workers", "Analyses that run at once.", min=1)
    ] = 1,
    cached_assets: CachedAssets = 2_000,
    cache_mb: CacheMb = 256,
    scratch_mb: ScratchMb = 16_384,
    metrics_port: Annotated[
        int | None,
        setting("--metrics-port", "For /healthz, /readyz and /metrics.", min=0, max=65535),
    ] = None,
    metrics_host: Annotated[
        str, setting("--metrics-host", "The address for those, which need no key.")
    ] = "127.0.0.1",
    log_level: Level = LogLevel.INFO,
    log_format: Format = LogFormat.TEXT,
) -> None:
    """Filter, learn and analyze for the replicas that `serve --cluster` runs."""
    from cracktrack.cli.logs import start_logging
    from cracktrack.cli.terminal import explained
    from cracktrack.cli.worker_process import named_queues, run_worker
    from cracktrack.monitor import Limits
    from cracktrack.monitor.cluster.queues import Share
    from cracktrack.monitor.cluster.worker import WorkerSettings

    with explained(ValueError):
        settings = WorkerSettings(
            queues=named_queues(queues),
            share=Share.parse(share),
            threads=threads,
            analysis_workers=analysis_workers,
            cached_assets=cached_assets,
            limits=Limits(cache_mb=cache_mb, scratch_mb=scratch_mb),
        )
    start_logging(log_level, log_format)
    run_worker(database, settings, metrics_host, metrics_port)
