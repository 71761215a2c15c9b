"""Moves an asset's records from a spool to the service."""

import gzip
import json
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import httpx

from cracktrack.client.errors import ClientError, RefusedError, UnavailableError
from cracktrack.client.replies import Estimate, Receipt, Rejection
from cracktrack.client.retrying import Connection
from cracktrack.client.spool import Spool, Spooled

_BATCH = 1000
_ID = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.:-]{0,127}")
_HEADERS = {"Content-Type": "application/json", "Content-Encoding": "gzip"}


def path_of(asset: str) -> str:
    if not _ID.fullmatch(asset):
        raise ClientError(f"{asset!r:.140} is no asset's id: they have letters, digits and _ . : -")
    return f"/v1/assets/{asset}"


def as_json(record: object) -> str:
    """NaN becomes null, which is how the service is told of a lost value."""
    return json.dumps(_plain(record), separators=(",", ":"))


def deliver(
    connection: Connection,
    spool: Spool,
    asset: str,
    receipt: Receipt,
    patience_s: float,
    wait_s: float | None = None,
) -> None:
    """Until none is left, or the service has been away for `patience_s`. It adds to `receipt`."""
    most = _BATCH
    while found := spool.oldest(asset, most + 1):
        batch, is_last = found[:most], len(found) <= most
        try:
            results, receipt.estimate = _post(
                connection, asset, batch, patience_s, wait_s if is_last else 0
            )
        except UnavailableError as error:
            receipt.waiting, receipt.cause = receipt.waiting + spool.count(asset), str(error)
            return
        except RefusedError as error:
            if error.status != httpx.codes.REQUEST_ENTITY_TOO_LARGE:
                raise
            if len(batch) > 1:
                most = len(batch) // 2
                continue
            results, most = [("rejected", error.detail)], _BATCH
        spool.settle(batch, [reason for _, reason in results])
        for (_, record, origin), (status, reason) in zip(batch, results, strict=True):
            receipt.accepted += status == "accepted"
            receipt.duplicates += status == "duplicate"
            if reason is not None:
                receipt.rejected.append(Rejection(asset, json.loads(record), reason, origin))


def _post(
    connection: Connection,
    asset: str,
    batch: Sequence[Spooled],
    patience_s: float,
    wait_s: float | None,
) -> tuple[list[tuple[str, str | None]], Estimate]:
    return connection.request(
        "POST",
        f"{path_of(asset)}/observations",
        partial(_acknowledged, len(batch)),
        patience_s,
        content=gzip.compress(f"[{','.join(each.record for each in batch)}]".encode(), 1),
        headers=_HEADERS,
        params=None if wait_s is None else {"wait": wait_s},
    )


def _acknowledged(
    count: int, response: httpx.Response
) -> tuple[list[tuple[str, str | None]], Estimate]:
    """Nothing leaves the spool unless the reply has a result for each row."""
    reply = response.json()
    results = [
        (each["status"], None if each["status"] in ("accepted", "duplicate") else each["reason"])
        for each in reply["results"]
    ]
    if len(results) != count:
        raise ValueError(f"expected {count} results, got {len(results)}")
    return results, reply["estimate"]


def _plain(value: Any) -> object:
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, datetime):
        return value.isoformat()
    if hasattr(value, "tolist"):  # of NumPy
        return _plain(value.tolist())
    return None if value != value else value
