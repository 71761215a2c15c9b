"""The options of `cracktrack serve`. It imports its work as it runs, so `--help` is quick."""

from enum import StrEnum
from typing import Annotated

from cracktrack.cli import mqtt
from cracktrack.cli.options import finite, setting
from cracktrack.cli.terminal import explained

DEFAULT_PORT = 8000
DEFAULT_DATABASE = "sqlite:///cracktrack.db"

DatabaseUrl = Annotated[
    str, setting("--database", "A sqlite:/// or postgresql:// URL.", metavar="URL")
]


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


# A worker takes these too.
CachedAssets = Annotated[
    int, setting("--cached-assets", "Assets whose state stays in memory.", min=1)
]
CacheMb = Annotated[int, setting("--cache-mb", "Memory for those states.", min=1)]
ScratchMb = Annotated[
    int, setting("--scratch-mb", "Temporary disk for the rest; 0 for none.", min=0)
]
Level = Annotated[
    LogLevel, setting("--log-level", "The least severe to log.", case_sensitive=False)
]
Format = Annotated[
    LogFormat, setting("--log-format", "json is one object a line.", case_sensitive=False)
]


def serve(
    host: Annotated[
        str, setting("--host", "The address to listen on; beyond loopback, it needs keys.")
    ] = "127.0.0.1",
    port: Annotated[
        int, setting("--port", "The port; 0 takes a free one.", min=0, max=65535)
    ] = DEFAULT_PORT,
    database: DatabaseUrl = DEFAULT_DATABASE,
    cluster: Annotated[
        bool, setting("--cluster/--no-cluster", "Leave the filtering to `cracktrack worker`.")
    ] = False,
    admin_key: Annotated[
        str | None, setting("--admin-key", "An admin key to store at start.", metavar="KEY")
    ] = None,
    allowed_hosts: Annotated[
        str,
        setting(
            "--allowed-hosts", "With no keys: a proxy's names, between commas.", metavar="NAMES"
        ),
    ] = "",
    cors_origins: Annotated[
        str,
        setting("--cors-origins", "Sites whose pages may call, between commas.", metavar="URLS"),
    ] = "",
    budget_ms: Annotated[
        float,
        setting("--budget-ms", "How long a POST waits for its estimate.", min=0, callback=finite),
    ] = 100,
    max_wait_s: Annotated[
        float, setting("--max-wait-s", "A longer ?wait= is cut to this.", min=0, callback=finite)
    ] = 60,
    max_rows: Annotated[
        int, setting("--max-rows", "The most observations in a request.", min=1)
    ] = 10_000,
    max_body_mb: Annotated[
        int, setting("--max-body-mb", "The largest request or message.", min=1)
    ] = 64,
    max_connections: Annotated[
        int, setting("--max-connections", "Open at once; more get 503.", min=1)
    ] = 4_000,
    max_websockets: Annotated[
        int, setting("--max-websockets", "WebSockets among those; more get 503.", min=1)
    ] = 2_000,
    read_timeout_s: Annotated[
        float,
        setting("--read-timeout-s", "How long a request may stall.", min=1, callback=finite),
    ] = 30,
    threads: Annotated[int, setting("--threads", "Assets filtered at once.", min=1)] = 2,
    cached_assets: CachedAssets = 2_000,
    cache_mb: CacheMb = 256,
    scratch_mb: ScratchMb = 16_384,
    max_pending: Annotated[
        int, setting("--max-pending", "An asset this many records behind gets 429.", min=1)
    ] = 20_000,
    max_backlog: Annotated[
        int, setting("--max-backlog", "With this many in all, any that is behind gets 503.", min=1)
    ] = 200_000,
    max_replay: Annotated[
        int, setting("--max-replay", "The most records that may follow a late one.", min=1)
    ] = 100_000,
    max_particles: Annotated[
        int, setting("--max-particles", "The most that a new asset may ask for.", min=100)
    ] = 200_000,
    analysis_workers: Annotated[
        int, setting("--analysis-workers", "Analyses that run at once.", min=1)
    ] = 1,
    analysis_queue: Annotated[
        int, setting("--analysis-queue", "Analyses that may wait; more get 429.", min=0)
    ] = 8,
    analysis_limit_s: Annotated[
        float,
        setting("--analysis-limit-s", "An analysis is stopped after this.", min=1, callback=finite),
    ] = 300,
    mqtt_url: mqtt.Url = None,
    mqtt_username: mqtt.Username = None,
    mqtt_password: mqtt.Password = None,
    mqtt_ca_file: mqtt.CaFile = None,
    mqtt_cert_file: mqtt.CertFile = None,
    mqtt_key_file: mqtt.KeyFile = None,
    mqtt_client_id: mqtt.ClientId = mqtt.DEFAULT_NAME,
    mqtt_prefix: mqtt.Prefix = mqtt.DEFAULT_NAME,
    mqtt_group: mqtt.Group = None,
    log_level: Level = LogLevel.INFO,
    log_format: Format = LogFormat.TEXT,
    access_log: Annotated[
        bool, setting("--access-log/--no-access-log", "Log each request.")
    ] = False,
) -> None:
    """Run the service."""
    from cracktrack.api import Settings
    from cracktrack.cli.serving import run_service

    with explained(ValueError):
        settings = Settings(
            database=database,
            cluster=cluster,
            admin_key=admin_key.strip() if admin_key else None,  # a file's last line may end it
            allowed_hosts=_listed(allowed_hosts),
            cors_origins=_listed(cors_origins),
            budget_ms=budget_ms,
            max_wait_s=max_wait_s,
            max_rows=max_rows,
            max_body_mb=max_body_mb,
            max_connections=max_connections,
            max_websockets=max_websockets,
            read_timeout_s=read_timeout_s,
            threads=threads,
            cached_assets=cached_assets,
            cache_mb=cache_mb,
            scratch_mb=scratch_mb,
            max_pending=max_pending,
            max_backlog=max_backlog,
            max_replay=max_replay,
            max_particles=max_particles,
            analysis_workers=analysis_workers,
            analysis_queue=analysis_queue,
            analysis_limit_s=analysis_limit_s,
            mqtt=mqtt.broker(
                mqtt_url,
                (mqtt_username, mqtt_password),
                (mqtt_ca_file, mqtt_cert_file, mqtt_key_file),
                mqtt_client_id,
                mqtt_prefix,
                mqtt_group,
            ),
        )
    run_service(settings, host, port, log_level, log_format, access_log)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(text.lower().replace(",", " ").split())
