"""A WebSocket lasts only as long as its right to be open."""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cracktrack.api.access.credentials import SUBPROTOCOL
from cracktrack.api.access.keyring import Keyring
from cracktrack.store.keys import Key

KEY_NEEDED = 4401  # a close code

_FAREWELL_S = 1.0  # a client that reads nothing must not keep its place by that


async def hold_while_allowed(
    app: ASGIApp, keyring: Keyring, key: Key | None, scope: Scope, receive: Receive, send: Send
) -> None:
    """The route is cancelled, so that even the messages that it has read ahead are dropped."""
    is_closed = False

    async def relay(message: Message) -> None:
        nonlocal is_closed
        if message["type"] == "websocket.accept" and SUBPROTOCOL in scope.get("subprotocols", ()):
            message = {**message, "subprotocol": SUBPROTOCOL}  # Chrome hangs up without it
        is_closed |= message["type"] not in ("websocket.accept", "websocket.send")
        await send(message)

    try:
        async with asyncio.timeout(None) as lease:
            with keyring.holding(key, lambda: lease.reschedule(0)):
                await app(scope, receive, relay)
    except TimeoutError:
        if not lease.expired():
            raise
        if not is_closed:
            await _close(send, "the key was revoked" if key else "the service now needs a key")


async def _close(send: Send, reason: str) -> None:
    with suppress(OSError):  # a client that has gone, or the timeout
        async with asyncio.timeout(_FAREWELL_S):
            await send({"type": "websocket.close", "code": KEY_NEEDED, "reason": reason})
