"""What the routes that take files share: their limits, their threads and their wording."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from cracktrack.api.file_parameters import Observing
from cracktrack.api.outline import most_values_in
from cracktrack.api.problems import RefusalError
from cracktrack.api.settings import Settings
from cracktrack.ingest.files import FileError, Limits, TooLargeError

ResultT = TypeVar("ResultT")

_FLAG = re.compile(r"(?<![^ (])--([a-z]+(?:-[a-z]+)?)\b( ')?")
# Their own, so that slow files never keep a gateway's JSON waiting for a thread.
_THREADS = ThreadPoolExecutor(2, "cracktrack-files")


def limits_of(settings: Settings, most_rows: int) -> Limits:
    most_bytes = settings.max_body_bytes
    return Limits(most_rows, most_values_in(most_bytes), most_bytes)


async def off_the_loop(read: Callable[[], ResultT]) -> ResultT:
    try:
        return await asyncio.get_running_loop().run_in_executor(_THREADS, read)
    except FileError as error:
        status = 413 if isinstance(error, TooLargeError) else 422
        raise RefusalError(status, in_http_terms(f"{error!s:.4000}")) from None


def in_http_terms(message: str) -> str:
    """The reader names a fix by its flag, which is a parameter here."""

    def parameter(flag: re.Match[str]) -> str:
        name, quote = flag[1].replace("-", "_"), "='" if flag[2] else ""
        return f"?{name}{quote}" if name in Observing.model_fields else flag[0]

    return _FLAG.sub(parameter, message)


def media_type_of(content_type: str) -> str:
    return content_type.partition(";")[0].strip().lower()
