"""Takes in the bytes of a body, within the limits on their size and pace."""

import asyncio
import zlib

from fastapi import Request

from cracktrack.api.problems import RefusalError
from cracktrack.api.settings import Settings

_LEAST_BYTES_PER_S = 500  # below any link that a gateway could use
_MOST_MEMBERS = 16  # gzip files may be joined end to end, and each join costs a copy
_GZIP = 16 + zlib.MAX_WBITS


async def read_body(request: Request, settings: Settings) -> bytes:
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise RefusalError(415, f"Content-Encoding {encoding!a:.40} is not supported; gzip is")
    if (declared := request.headers.get("content-length", "")).isdecimal():
        check_size(int(declared), settings)
    try:
        body = await _as_sent(request, settings)
    except TimeoutError:
        pace = f"{settings.read_timeout_s:g} s behind {_LEAST_BYTES_PER_S} bytes a second"
        raise RefusalError(408, f"the body stalled, or fell {pace}") from None
    return body if encoding == "identity" else await asyncio.to_thread(_unzipped, body, settings)


def check_size(size_bytes: int, settings: Settings) -> None:
    if size_bytes > settings.max_body_bytes:
        raise RefusalError(413, f"the body is over the limit of {settings.max_body_mb:g} MB")


async def _as_sent(request: Request, settings: Settings) -> bytes:
    """Each byte earns a little time, up to the timeout. So a trickle runs out as a stall does."""
    body, now = bytearray(), asyncio.get_running_loop().time
    deadline = now() + settings.read_timeout_s
    async with asyncio.timeout_at(deadline) as timeout:
        async for chunk in request.stream():
            body += chunk
            check_size(len(body), settings)
            earned_s = len(chunk) / _LEAST_BYTES_PER_S
            deadline = min(deadline + earned_s, now() + settings.read_timeout_s)
            timeout.reschedule(deadline)
    return bytes(body)


def _unzipped(packed: bytes, settings: Settings) -> bytes:
    """It stops one byte past the limit, however much more there would be."""
    body = b""
    for _ in range(_MOST_MEMBERS):
        member = zlib.decompressobj(_GZIP)
        try:
            body += member.decompress(packed, settings.max_body_bytes + 1 - len(body))
        except zlib.error as error:
            raise RefusalError(400, f"the body is not valid gzip: {error}") from None
        check_size(len(body), settings)
        if not member.eof:
            raise RefusalError(400, "the body's gzip data is cut short")
        if not (packed := member.unused_data):
            return body
    raise RefusalError(413, f"expected at most {_MOST_MEMBERS} gzip members in the body")
