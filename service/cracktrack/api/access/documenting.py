"""What the guard adds to the OpenAPI document."""

from typing import Any

from cracktrack.api.access.scopes import scopes_of
from cracktrack.api.problems import documented

_SCHEME = {
    "type": "http",
    "scheme": "bearer",
    "description": "An API key, from `cracktrack keys create`. Until one is made, none is needed.",
}


def add_security(document: dict[str, Any]) -> None:
    document["components"]["securitySchemes"] = {"key": _SCHEME}
    for operation in (each for path in document["paths"].values() for each in path.values()):
        scopes = scopes_of(operation["operationId"])
        operation["security"] = [{"key": [scope]} for scope in scopes]
        statuses = [401, 403, 503] if scopes else [403]
        if "requestBody" in operation:
            statuses.append(408)
        for status in statuses:
            operation["responses"].setdefault(str(status), documented(status)[status])
