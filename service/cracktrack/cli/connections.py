"""Limits on connections, which an ASGI application cannot see until they send a request."""

import asyncio
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from cracktrack.api import Settings
from cracktrack.api.access.guard import SURPLUS

if TYPE_CHECKING:
    from uvicorn.protocols.http.h11_impl import H11Protocol as HttpProtocol
else:
    from uvicorn.protocols.http.auto import AutoHTTPProtocol as HttpProtocol

_SURPLUS_S = 2.0  # for a connection beyond the limit to ask, and be told so
_MOST_FILES = 65_536


class LimitedConnection(HttpProtocol):
    """uvicorn's own limit gives no Retry-After, and it waits for a request's headers for ever."""

    def __init__(self, settings: Settings, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._most, self._patience_s = settings.max_connections, settings.read_timeout_s
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > self._most:
            self.app_state = self.app_state | {SURPLUS: True}
            self._patience_s = min(self._patience_s, _SURPLUS_S)
        self._watch()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        self._watch()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        if SURPLUS in self.app_state:  # or a client that retries on it would be refused for ever
            self.transport.close()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._stop_timer()

    def _watch(self) -> None:
        """Time what no route is reading: headers, or the rest of a body that was refused."""
        if self._is_in_use():
            self._stop_timer()
        elif not self._timer:
            self._timer = self.loop.call_later(self._patience_s, self._give_up)

    def _is_in_use(self) -> bool:
        is_a_websocket = self.transport.get_protocol() is not self
        return is_a_websocket or (self.cycle is not None and not self.cycle.response_complete)

    def _give_up(self) -> None:
        self._timer = None
        if not self._is_in_use():
            self.transport.close()

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None


def allow_many_files() -> None:
    """The usual soft limit of 1,024 open files would be met before the limit on connections."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _MOST_FILES if hard == resource.RLIM_INFINITY else hard
        with suppress(ValueError, OSError):  # macOS may allow less than it says
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
