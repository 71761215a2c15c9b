"""The keys in memory, so that a request costs no query."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import NamedTuple

from cracktrack.store import Database, DatabaseError, keys
from cracktrack.store.keys import Key

_POLL_S = 0.5

logger = logging.getLogger(__name__)


class _Stored(NamedTuple):
    fingerprint: object
    are_required: bool
    valid: dict[str, Key]  # by hash


class Keyring:
    """It follows the database, where a command or another process may change the keys."""

    def __init__(self, database: Database, *, is_shared: bool = False) -> None:
        self._database, self._is_shared = database, is_shared
        self._stored = _Stored(None, False, {})
        self._stored = self._read()
        self._holders: dict[Callable[[], None], Key | None] = {}
        # Its own, so that a revocation waits for no request; and one, so that reads stay in order.
        self._thread = ThreadPoolExecutor(1, "cracktrack-keys")

    @property
    def are_required(self) -> bool:
        return self._stored.are_required

    def find(self, secret: str) -> Key | None:
        """The time that this takes depends on the hash alone, which tells nothing of a key."""
        return self._stored.valid.get(keys.hash_of(secret))

    def still_admits(self, key: Key | None) -> bool:
        """None is for a caller that was let in before there were keys."""
        return key.sha256 in self._stored.valid if key else not self.are_required

    @contextmanager
    def holding(self, key: Key | None, on_loss: Callable[[], None]) -> Iterator[None]:
        """Calls back once if the key is revoked; for None, if keys come to be required."""
        self._holders[on_loss] = key
        try:
            yield
        finally:
            self._holders.pop(on_loss, None)

    async def catch_up(self) -> None:
        """After a change that is committed, whose reply an outage must not take away."""
        with suppress(DatabaseError):
            await self._refresh()
        if self._is_shared:  # the next request may go to another replica
            await asyncio.sleep(2 * _POLL_S)

    @asynccontextmanager
    async def following(self) -> AsyncIterator[None]:
        with suppress(DatabaseError):
            await self._refresh()
        poller = asyncio.create_task(self._poll())
        try:
            yield
        finally:
            poller.cancel()
            await asyncio.to_thread(self._thread.shutdown)

    async def _refresh(self) -> None:
        stored = await asyncio.get_running_loop().run_in_executor(self._thread, self._read)
        if stored.fingerprint == self._stored.fingerprint:
            return
        self._stored = stored
        for on_loss, key in list(self._holders.items()):
            if not self.still_admits(key):
                del self._holders[on_loss]
                on_loss()

    async def _poll(self) -> None:
        """Through an outage the last keys stand, since none can be revoked meanwhile."""
        has_failed = False
        while True:
            await asyncio.sleep(_POLL_S)
            try:
                await self._refresh()
            except Exception as error:  # were this task to end, no revocation would be heard
                if not has_failed:
                    is_a_bug = not isinstance(error, DatabaseError)
                    logger.warning("Could not read the keys: %s", error, exc_info=is_a_bug)
                has_failed = True
            else:
                has_failed = False

    def _read(self) -> _Stored:
        with self._database.read() as connection:
            if (fingerprint := keys.fingerprint(connection)) == self._stored.fingerprint:
                return self._stored
            valid = {key.sha256: key for key in keys.every(connection) if not key.revoked}
            are_required = self._stored.are_required or keys.are_required(connection)
        return _Stored(fingerprint, are_required, valid)
