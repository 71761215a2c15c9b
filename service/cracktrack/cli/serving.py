"""Runs the service under uvicorn, in the foreground or on a thread."""

import errno
import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import uvicorn

from cracktrack.api import Settings, create_app
from cracktrack.api.access.locality import is_loopback
from cracktrack.api.access_log import AccessLog
from cracktrack.cli.connections import LimitedConnection, allow_many_files
from cracktrack.cli.logs import start_logging
from cracktrack.cli.terminal import CommandError, explained
from cracktrack.dashboard import pages
from cracktrack.store import Database, DatabaseError, keys

_SHUTDOWN_S = 5  # for open requests; whatever was acknowledged is already committed
_KEEP_ALIVE_S = 75  # longer than the usual 60 s of a proxy, so that the proxy closes first
_NO_KEYS = """\
the database has no API keys, so the service may listen on loopback only, not on {host!r}
make one with: cracktrack keys create NAME --scope admin --database URL
or choose the first: CRACKTRACK_ADMIN_KEY=ctk_$(openssl rand -hex 24)"""

logger = logging.getLogger("cracktrack")


def run_service(
    settings: Settings, host: str, port: int, log_level: str, log_format: str, access_log: bool
) -> None:
    start_logging(log_level, log_format)
    allow_many_files()
    if _is_exposed(host):
        _require_keys(settings, host)
    else:
        settings = _answering_to(host, settings)
    # The port comes first, so that a second service started by mistake never opens the database.
    with listen(host, [port]) as listener:
        server = _server(settings, log_level, access_log)
        logger.info("Listening on %s, with the API's reference at /docs", address_of(listener))
        # Once drained, uvicorn raises the signal again, which by default gives status 143.
        signal.signal(signal.SIGTERM, server.handle_exit)
        server.run([listener])


@contextmanager
def service_on_a_thread(
    settings: Settings, listener: socket.socket, *, simulated: bool = False
) -> Iterator[None]:
    server = _server(settings, log_level="warning", access_log=False, simulated=simulated)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        while not server.started:
            thread.join(0.02)
            if not thread.is_alive():
                raise CommandError("the service failed to start")
        yield
    finally:
        server.should_exit = True
        thread.join()


def listen(host: str, ports: Sequence[int]) -> socket.socket:
    """A socket on the first of these ports that is free."""
    port, *others = ports
    try:
        return _listening_socket(host, port)
    except (OSError, UnicodeError) as error:
        if others:
            return listen(host, others)
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise CommandError(f"port {port} is in use; choose another with --port") from None
        cause = getattr(error, "strerror", error)
        raise CommandError(f"cannot listen on {host!r}, port {port}: {cause}") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _is_exposed(host: str) -> bool:
    try:
        return not is_loopback(_resolved(host, 0)[1][0])
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise CommandError(f"cannot listen on {host!r}: {cause}") from None


def _require_keys(settings: Settings, host: str) -> None:
    if settings.admin_key:
        return
    with (
        explained(DatabaseError),
        closing(Database.open(settings.database)) as database,
        database.read() as connection,
    ):
        if not keys.are_required(connection):
            raise CommandError(_NO_KEYS.format(host=host))


def _answering_to(host: str, settings: Settings) -> Settings:
    """The machine's own name may stand for loopback, and clients will then send it as Host."""
    with suppress(ValueError):  # an IPv6 address is no name, and needs no entry
        return replace(settings, allowed_hosts=(*settings.allowed_hosts, host.lower()))
    return settings


def _resolved(host: str, port: int) -> tuple[socket.AddressFamily, Any]:
    # Of a name with several addresses, such as localhost, take the IPv4 one: it sorts first.
    family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
    return family, address


def _listening_socket(host: str, port: int) -> socket.socket:
    family, address = _resolved(host, port)
    # asyncio turns Nagle's algorithm off only if the protocol is named. Left on, it adds 40 ms.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # to restart at once; on Windows it would share a port in use
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except OSError:
        listener.close()
        raise
    return listener


def _server(
    settings: Settings, log_level: str, access_log: bool, simulated: bool = False
) -> uvicorn.Server:
    with explained(DatabaseError):
        app = create_app(settings, pages(simulated=simulated))
    if access_log:
        app.add_middleware(AccessLog)
    protocol: Any = partial(LimitedConnection, settings)  # uvicorn only calls it
    config = uvicorn.Config(
        app,
        http=protocol,
        lifespan="on",
        log_config=None,
        log_level=log_level,
        access_log=False,
        timeout_graceful_shutdown=_SHUTDOWN_S,
        timeout_keep_alive=_KEEP_ALIVE_S,
        ws_max_size=settings.max_body_bytes,
        # A slow client answers pings late. They still go out, so TCP finds a peer that is dead.
        ws_ping_timeout=None,
    )
    return uvicorn.Server(config)
