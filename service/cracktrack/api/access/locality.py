"""A service without keys answers its own machine only, and no foreign page in a browser there.

Such a page can post to loopback, which its `Origin` gives away. Or it can point its own name at
loopback, which `Host` gives away.
"""

import ipaddress
import re
from collections.abc import Mapping
from functools import lru_cache

from starlette.types import Scope

from cracktrack.api.problems import RefusalError
from cracktrack.api.settings import Settings

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::[0-9]*)?")


def check_local(scope: Scope, headers: Mapping[bytes, bytes], settings: Settings) -> None:
    address, _ = scope.get("server") or ("", None)
    if _is_loopback_address(address) is False:  # under an ASGI server other than ours
        raise _refusal("loopback only", "cracktrack keys create")
    host = headers.get(b"host", b"localhost").decode("latin-1").lower()  # a browser always sends it
    if not (is_loopback(name := _name_in(host)) or name in settings.allowed_hosts):
        raise _refusal(f"no request for the Host {host!a:.100}", "--allowed-hosts")
    if b"origin" in headers:
        origin = headers[b"origin"].decode("latin-1").lower()
        if not _is_welcome(origin, host, settings):
            raise _refusal(f"no request from the Origin {origin!a:.100}", "--cors-origins")


def is_loopback(name: str) -> bool:
    return name == "localhost" or bool(_is_loopback_address(name))


def _is_welcome(origin: str, host: str, settings: Settings) -> bool:
    """A wildcard among the CORS origins does not count: it would let in every site on the web."""
    if not (authority := origin.partition("://")[2]):
        return False
    name = _name_in(authority)
    is_the_proxy = name in settings.allowed_hosts and not is_loopback(name)  # it may rewrite Host
    return authority == host or is_the_proxy or origin in settings.cors_origins


def _name_in(authority: str) -> str:
    found = _AUTHORITY.fullmatch(authority)
    return (found[1] or found[2]) if found else ""


@lru_cache(64)
def _is_loopback_address(text: str) -> bool | None:
    """None for what is no IP address, such as a name or the path of a Unix socket."""
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _refusal(answered: str, remedy: str) -> RefusalError:
    return RefusalError(403, f"a service without keys answers {answered}; see {remedy}")
