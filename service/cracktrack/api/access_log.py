"""One log record for each request, with its facts as fields."""

import logging
import time
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cracktrack.api.access.guard import KEY, TARGET
from cracktrack.api.access.scopes import WEBSOCKET

_LONGEST_PATH = 500

logger = logging.getLogger("cracktrack.access")


class AccessLog:
    """ASGI middleware. A WebSocket is logged when it ends."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start, status = time.perf_counter(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            status = 101 if message["type"] == "websocket.accept" else message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            if scope["type"] != "lifespan":
                _log(scope, status, time.perf_counter() - start)


def _log(scope: Scope, status: int, duration_s: float) -> None:
    """The query is left out, as a careless client may put a secret there."""
    method, path = scope.get("method", WEBSOCKET), quote(scope["path"], "/:")[:_LONGEST_PATH]
    target, key, client = scope.get(TARGET), scope.get(KEY), scope.get("client")
    fields = {
        "method": method,
        "route": target.route.path if target and target.route else None,
        "status": status,
        "duration_ms": round(1000 * duration_s, 2),
        "key": key.name if key else None,
        "asset": target.asset if target else None,
        "client": client[0] if client else None,
    }
    logger.info("%s %s %d", method, path, status, extra=fields)
