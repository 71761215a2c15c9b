"""Requests that are repeated while the service is away. All of ours are safe to repeat."""

import random
import re
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx

from cracktrack.client.errors import ClientError, RefusedError, UnavailableError

ResultT = TypeVar("ResultT")

FIRST_PAUSE_S = 0.25

_LONGEST_PAUSE_S = 30.0
_LONGEST_RETRY_AFTER_S = 3600.0
_TIMEOUT = httpx.Timeout(90, connect=5)  # the service may hold a reply for 60 s
_PASSING = (httpx.codes.REQUEST_TIMEOUT, httpx.codes.TOO_MANY_REQUESTS)


class Connection:
    def __init__(self, url: str, key: str | None, verify: ssl.SSLContext | bool) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise ClientError("the URL must be http://HOST:PORT or https://HOST:PORT")
        if key and not re.fullmatch(r"[!-~]+", key.strip()):  # httpx would repeat it in its error
            raise ClientError(
                "the key is not an API key, which is ctk_ and then letters and digits"
            )
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._http = httpx.Client(
            base_url=address, headers=headers, timeout=_TIMEOUT, verify=verify
        )
        self._pause_s, self._next_try, self._cause = FIRST_PAUSE_S, 0.0, ""

    def close(self) -> None:
        self._http.close()

    def request(
        self,
        method: str,
        path: str,
        read: Callable[[httpx.Response], ResultT],
        patience_s: float,
        **details: Any,
    ) -> ResultT:
        """A pause outlasts the call, so one with no patience returns at once during an outage."""
        deadline = time.monotonic() + patience_s
        while self._next_try <= deadline:
            time.sleep(max(self._next_try - time.monotonic(), 0))
            try:
                response = self._http.request(method, path, **details)
            except httpx.RequestError as error:
                self._back_off(f"cannot reach the service: {error or type(error).__name__}")
                continue
            if response.is_server_error or response.status_code in _PASSING:
                self._back_off(f"{response.status_code}: {_detail(response)}", _asked_s(response))
                continue
            if not response.is_success:
                raise RefusedError(response.status_code, _detail(response))
            try:
                result = read(response)
            except (ValueError, LookupError, TypeError):  # such as a proxy's page for signing in
                self._back_off("the reply is not that of a cracktrack service")
                continue
            self._pause_s = FIRST_PAUSE_S
            return result
        raise UnavailableError(self._cause)

    def _back_off(self, cause: str, asked_s: float = 0.0) -> None:
        """At random, so that the gateways of a fleet do not all come back at once."""
        self._next_try = time.monotonic() + asked_s + self._pause_s * random.uniform(0.5, 1)
        self._pause_s, self._cause = min(2 * self._pause_s, _LONGEST_PAUSE_S), cause


def _asked_s(response: httpx.Response) -> float:
    """Retry-After is a number of seconds or a date."""
    text, seconds = response.headers.get("retry-after", ""), 0.0
    with suppress(ValueError, OverflowError):
        seconds = int(text) if text.isdecimal() else _until(text)
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER_S)


def _until(date: str) -> float:
    return parsedate_to_datetime(date).timestamp() - time.time()


def _detail(response: httpx.Response) -> str:
    try:
        return str(response.json()["detail"])
    except (ValueError, LookupError, TypeError):
        return response.reason_phrase
