"""Lets a request in or refuses it, on its headers alone."""

from collections.abc import Iterable

from starlette.requests import HTTPConnection
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cracktrack.api.access.credentials import authenticate, authorize
from cracktrack.api.access.keyring import Keyring
from cracktrack.api.access.locality import check_local
from cracktrack.api.access.scopes import PROBES, Target, Targets
from cracktrack.api.access.sockets import hold_while_allowed
from cracktrack.api.problems import RefusalError, no_route, problem_of, response_of
from cracktrack.api.settings import Settings

# What the guard adds to an ASGI scope, for the routes and the access log.
TARGET, KEY = "cracktrack.target", "cracktrack.key"
# What the server puts in the state of a connection that it has no room for.
SURPLUS = "cracktrack.surplus"


class Guard:
    """ASGI middleware."""

    def __init__(
        self, app: ASGIApp, routes: Iterable[BaseRoute], keyring: Keyring, settings: Settings
    ) -> None:
        self._app, self._keyring, self._settings = app, keyring, settings
        self._targets = Targets(routes)
        self._websockets = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        scope[TARGET] = target = self._targets.find(scope)
        try:
            app = self._admit(scope, target)
        except RefusalError as refusal:
            app = _refusing(refusal, scope, target)
        await app(scope, receive, send)

    def _admit(self, scope: Scope, target: Target) -> ASGIApp:
        if SURPLUS in scope.get("state", ()) and not (target.route and target.route.name in PROBES):
            raise _full(self._settings.max_connections, "connections")
        headers = dict(scope["headers"])
        if not self._keyring.are_required:
            check_local(scope, headers, self._settings)
        elif target.scopes:
            scope[KEY] = key = authenticate(scope, headers, self._keyring)
            if not target.route and key.scope != "admin":
                return no_route(HTTPConnection(scope))
            authorize(key, target)
        if scope["type"] == "http":
            return self._answer if target.scopes else self._app
        if self._websockets >= self._settings.max_websockets:
            raise _full(self._settings.max_websockets, "WebSockets")
        return self._hold_websocket

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        """A body that is held back must not outlive its key, or it could make itself a new one."""

        async def receive_while_allowed() -> Message:
            message = await receive()
            if message["type"] == "http.request" and not self._keyring.still_admits(scope.get(KEY)):
                raise RefusalError(401, "the request lost its access before its body had arrived")
            return message

        await self._app(scope, receive_while_allowed, send)

    async def _hold_websocket(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._websockets += 1
        try:
            await hold_while_allowed(self._app, self._keyring, scope.get(KEY), scope, receive, send)
        finally:
            self._websockets -= 1


def _refusing(refusal: RefusalError, scope: Scope, target: Target) -> ASGIApp:
    if target.route:  # so that the metrics name the operation
        scope["endpoint"] = target.route.endpoint
    response = response_of(problem_of(refusal))
    if refusal.status == 503:
        response.headers["Connection"] = "close"
    return response


def _full(limit: int, kind: str) -> RefusalError:
    return RefusalError(503, f"the service is at its limit of {limit:,} {kind}")
