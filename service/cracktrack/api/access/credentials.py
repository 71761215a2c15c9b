"""Where a request carries its key, and what that key allows."""

from collections.abc import Mapping

from starlette.types import Scope

from cracktrack.api.access.keyring import Keyring
from cracktrack.api.access.scopes import CHECK_THEIR_ASSETS, Target
from cracktrack.api.problems import RefusalError
from cracktrack.store.keys import Key

# A browser cannot give a WebSocket a header, so it offers this subprotocol and then its key.
SUBPROTOCOL = "bearer"


def authenticate(scope: Scope, headers: Mapping[bytes, bytes], keyring: Keyring) -> Key:
    if not (secret := _secret_in(scope, headers)):
        raise RefusalError(401, "this needs an API key, as the header Authorization: Bearer KEY")
    if not (key := keyring.find(secret)):
        raise RefusalError(401, "the API key is unknown or revoked")
    return key


def authorize(key: Key, target: Target) -> None:
    """It never looks an asset up, so a refusal is the same whether or not that exists."""
    if key.scope not in target.scopes:
        needed = " or ".join(target.scopes)
        raise RefusalError(403, f"this needs a key of the scope {needed}, got {key.scope}")
    if target.route and target.route.name in CHECK_THEIR_ASSETS:
        return
    if key.assets is not None and target.asset not in key.assets:
        raise RefusalError(403, "this key is limited to other assets")


def _secret_in(scope: Scope, headers: Mapping[bytes, bytes]) -> str:
    scheme, _, secret = headers.get(b"authorization", b"").decode("latin-1").partition(" ")
    if scheme.lower() == "bearer":
        return secret.strip()
    offered: list[str] = scope.get("subprotocols", [])
    return offered[offered.index(SUBPROTOCOL) + 1] if SUBPROTOCOL in offered[:-1] else ""
