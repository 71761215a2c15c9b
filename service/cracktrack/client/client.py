"""What a gateway's program calls."""

import os
import ssl
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Self

import httpx

from cracktrack.client.delivering import as_json, deliver, path_of
from cracktrack.client.errors import RefusedError, SpoolError, UnavailableError
from cracktrack.client.replies import Estimate, Receipt
from cracktrack.client.retrying import Connection
from cracktrack.client.spool import Spool

Record = Mapping[str, Any]


class Client:
    """For one thread at a time. A call that the service does not take for `patience_s` gives up.

    With `spool`, a file's path, `send` never waits out an outage: the records stay in that file.
    """

    def __init__(
        self,
        url: str,
        *,
        key: str | None = None,
        spool: str | os.PathLike[str] | None = None,
        patience_s: float = 60,
        verify: ssl.SSLContext | bool = True,
    ) -> None:
        self._connection, self._patience_s = Connection(url, key, verify), patience_s
        try:
            self._spool = None if spool is None else Spool(Path(spool))
        except SpoolError:
            self._connection.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """What is in the spool stays there."""
        self._connection.close()
        if self._spool:
            self._spool.close()

    def define(self, asset: str, definition: Record, *, replace: bool = False) -> dict[str, Any]:
        """Returns the definition as it is stored."""
        params = {"replace": "true"} if replace else None
        return dict(self._ask("PUT", path_of(asset), content=as_json(definition), params=params))

    def estimate(self, asset: str, *, wait_s: float = 0) -> Estimate:
        """`wait_s` is for one that includes all that the service has stored."""
        estimate: Estimate = self._ask("GET", f"{path_of(asset)}/estimate", params={"wait": wait_s})
        return estimate

    def send(
        self, asset: str, records: Record | Iterable[Record], *, wait_s: float | None = None
    ) -> Receipt:
        """A bad record is in the receipt, and is no error. `wait_s` is for the estimate."""
        path_of(asset)
        listed = [records] if isinstance(records, Mapping) else records
        rows, receipt = [(as_json(each), "") for each in listed], Receipt()
        if self._spool:
            self._spool.add(asset, rows)
            deliver(self._connection, self._spool, asset, receipt, 0, wait_s)
            return receipt
        with closing(Spool(None)) as spool:
            spool.add(asset, rows)
            deliver(self._connection, spool, asset, receipt, self._patience_s, wait_s)
        if receipt.waiting:
            raise UnavailableError(receipt.cause)
        return receipt

    def flush(self) -> Receipt:
        """Send all that the spool holds. An asset that is refused does not hold up the others."""
        receipt, refusals = Receipt(), list[RefusedError]()
        if (spool := self._spool) is None:
            return receipt
        for asset in spool.assets():
            try:
                patience_s = 0 if receipt.waiting else self._patience_s
                deliver(self._connection, spool, asset, receipt, patience_s)
            except RefusedError as refusal:
                refusals.append(refusal)
        if refusals:
            raise refusals[0]
        return receipt

    def _ask(self, method: str, path: str, **details: Any) -> Any:
        read = httpx.Response.json
        return self._connection.request(method, path, read, self._patience_s, **details)
