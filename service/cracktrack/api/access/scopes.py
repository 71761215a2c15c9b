"""Which scopes may use which route. One that is not named here is for admin keys alone."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from starlette.routing import BaseRoute, Match, Route, WebSocketRoute
from starlette.types import Scope

from cracktrack.store.keys import KeyScope

WEBSOCKET = "WEBSOCKET"  # in place of a method
PROBES = frozenset({"get_health", "get_readiness"})
# Their bodies name the assets, so they hold a limited key to its own themselves.
CHECK_THEIR_ASSETS = frozenset({"post_telegraf"})

# A browser cannot send a key for a page, and these hold no data.
_PAGES = {"get_front_page", "get_page_file", "openapi", "swagger_ui_html", "swagger_ui_redirect"}
_OPEN = PROBES | _PAGES | {"get_access"}
# An ack holds the estimate, so whoever may send to an asset may also ask for that.
_SHARED = {"get_asset", "get_estimate", "asset_stream"}
_INGEST = _SHARED | {"post_observations", "post_retraction", "post_telegraf"}
_READ = _SHARED | {
    *("list_assets", "get_diagnosis", "get_rul", "get_decision", "get_status_changes"),
    *("get_observations", "get_retractions", "get_history", "post_what_if", "post_analysis"),
    *("list_fleets", "get_fleet", "list_versions", "get_version", "get_prior"),
    *("list_histories", "get_fleet_history", "list_bundles", "get_bundle", "get_bundle_archive"),
    *("get_overview", "get_asset_overview", "get_growth", "fleet_stream", "get_metrics"),
}


def scopes_of(operation: str) -> tuple[KeyScope, ...]:
    """Any one of them will do. There are none where no key is needed."""
    if operation in _OPEN:
        return ()
    named: dict[KeyScope, set[str]] = {"read": _READ, "ingest": _INGEST}
    return (*(scope for scope, operations in named.items() if operation in operations), "admin")


class Target(NamedTuple):
    """What a request asks for."""

    route: Route | WebSocketRoute | None
    scopes: tuple[KeyScope, ...]
    asset: str | None


class Targets:
    """Finds a request's route as the router will: by the routes' own tests, in their order."""

    def __init__(self, routes: Iterable[BaseRoute]) -> None:
        self._by_method = defaultdict[str, list[Target]](list)
        for route in routes:
            if isinstance(route, Route | WebSocketRoute):
                for method in getattr(route, "methods", [WEBSOCKET]):
                    self._by_method[method].append(Target(route, scopes_of(route.name), None))

    def find(self, scope: Scope) -> Target:
        for route, scopes, _ in self._by_method.get(scope.get("method", WEBSOCKET), ()):
            if route and (found := route.matches(scope))[0] is Match.FULL:
                return Target(route, scopes, found[1]["path_params"].get("id"))
        return Target(None, ("admin",), None)
