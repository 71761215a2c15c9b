"""Sends a bundle to a running service."""

from pathlib import Path
from urllib.parse import quote

import httpx

from cracktrack.bundles import BundleError, load_bundle
from cracktrack.bundles.archives import archive_of
from cracktrack.cli.terminal import CommandError, explained
from cracktrack.store.keys import SECRET

_TIMEOUT_S = 120


def run_register(path: Path, name: str | None, url: str, replace: bool, key: str | None) -> None:
    with explained(BundleError):
        bundle = load_bundle(path)
    name = bundle.manifest.name if name is None else name
    route = f"{url.rstrip('/')}/v1/bundles/{quote(name, safe='')}"
    try:
        response = httpx.put(
            route,
            content=archive_of(bundle.files),
            params={"replace": "true"} if replace else None,
            headers={"Content-Type": "application/zip"} | _credentials(key),
            timeout=_TIMEOUT_S,
        )
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise CommandError(f"cannot reach the service that --url names: {error}") from None
    if response.status_code == httpx.codes.UNAUTHORIZED and not key:
        raise CommandError("401: the service needs an admin key, as CRACKTRACK_KEY or --key")
    if _field(response, "sha256") != bundle.sha256:
        detail = _field(response, "detail") or "this does not look like a cracktrack service"
        raise CommandError(
            f"{response.status_code}: {detail.replace('?replace=true', '--replace')}"
        )
    print(f"Registered {name}, sha256 {bundle.sha256}")


def _credentials(key: str | None) -> dict[str, str]:
    if not key:
        return {}
    if not SECRET.fullmatch(key.strip()):  # httpx would repeat a malformed header in its error
        raise CommandError("--key is not an API key, which is ctk_ and then letters and digits")
    return {"Authorization": f"Bearer {key.strip()}"}


def _field(response: httpx.Response, name: str) -> str | None:
    try:
        return str(response.json()[name])
    except (ValueError, KeyError, TypeError):
        return None
